import { StowageError } from '../../base/errors.ts';
import { bundleStoreIn } from '../../cnab/bundle/store.ts';
import { formatReference } from '../../compose/images/reference.ts';
import { readBundle } from '../formats/read.ts';
import type { BaseHost } from '../host.ts';
import type { RegistryAccess } from '../registry-options.ts';
import type { Signed } from '../share/copy.ts';
import { keepPublished } from '../share/fetch.ts';
import { registryReference } from '../share/names.ts';
import { registriesOf } from '../share/registries.ts';
import { openSigner, type SigningOptions } from '../trust/signer.ts';

export interface SignOptions extends SigningOptions, RegistryAccess {
  /** The file of a private key: cosign's, or one in PKCS#8. */
  readonly key: string;
}

/** Signs a pushed bundle's index, which covers the bundle and its images by their digests. */
export async function sign(host: BaseHost, argument: string, options: SignOptions): Promise<Signed> {
  const reference = registryReference(host, argument);
  const name = formatReference(reference);
  const signer = await openSigner(host, options.key, options);
  const repository = registriesOf(host, options).repository(reference);
  const { index, bundle } = await readBundle(repository, reference.digest ?? reference.tag ?? 'latest', name);
  const { digest } = index.descriptor;
  const known = bundleStoreIn(host.configFolder).read(reference)?.digest;
  if (known && known !== digest) {
    throw new StowageError(`${name} has moved since this machine saw it, from ${known} to ${digest}`, {
      code: 'untrusted',
      hint: `Name the one to sign as ${repository.name}@DIGEST.`,
    });
  }
  await signer.sign(repository, index.descriptor);
  await keepPublished(host, reference, digest, options);
  return { reference: name, digest, name: bundle.name, version: bundle.version, signedBy: signer.fingerprint };
}
