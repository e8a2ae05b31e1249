import { StowageError } from '../../base/errors.ts';
import type { Progress } from '../../clients/oci/content.ts';
import { formatReference } from '../../compose/images/reference.ts';
import type { BuildChoice } from '../build/options.ts';
import { rememberingBlobs } from '../formats/known-blobs.ts';
import type { Host } from '../host.ts';
import { withBuilds } from '../share/built-source.ts';
import { checkBeforeSharing } from '../share/check-source.ts';
import { copySource, type Transferred, unpinLoaded } from '../share/copy.ts';
import { keepPublished } from '../share/fetch.ts';
import type { LocateOptions } from '../share/locate.ts';
import { type PushReferenceOptions, pushReference } from '../share/names.ts';
import { registriesOf } from '../share/registries.ts';
import { packageBehind, resolveSource } from '../share/source.ts';
import type { SigningOptions } from '../trust/signer.ts';

export interface PushOptions extends PushReferenceOptions, LocateOptions, BuildChoice, SigningOptions {
  /** The file of a private key to sign with. */
  readonly signKey?: string;
  readonly progress?: Progress;
}

/** Puts a package or a bundle, and all its images, in one repository. */
export async function push(
  host: Host,
  application: string | undefined,
  options: PushOptions = {},
): Promise<Transferred> {
  const signer = await signerFor(host, options);
  const sharing = { ...options, copiesImages: true };
  const found = unpinLoaded(await resolveSource(host, application, { ...sharing, isShared: true }), host.reporter.warn);
  const about = found.app ? found.app.metadata : ((await packageBehind(host, found))?.app.metadata ?? found.bundle);
  const reference = pushReference(about, found.reference, options);
  const source = await withBuilds(host, found, sharing);
  await checkBeforeSharing(host, source);
  const repository = registriesOf(host, options).repository(reference);
  const target = rememberingBlobs(repository, reference, host.configFolder);
  // The tag never names a bundle that is yet to be signed.
  const tag = signer ? undefined : reference.tag;
  const index = await copySource(host, source, target, { ...options, tag }, repository);
  const { digest } = index;
  if (signer) {
    await signer.sign(repository, index);
    await repository.putManifest(await repository.resolve(digest), reference.tag);
  }
  await keepPublished(host, reference, digest, options);
  const { name, version } = about;
  return { reference: formatReference(reference), digest, name, version, signedBy: signer?.fingerprint };
}

async function signerFor(host: Host, { signKey, ...options }: PushOptions) {
  if (signKey !== undefined) return (await import('../trust/signer.ts')).openSigner(host, signKey, options);
  if (!options.signatureFormat) return undefined;
  throw new StowageError('--signature-format needs --sign-key', { code: 'invalid-value' });
}
