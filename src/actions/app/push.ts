import type { Progress } from '../../clients/oci/content.ts';
import { bundleStoreIn } from '../../cnab/bundle/store.ts';
import { formatReference } from '../../compose/images/reference.ts';
import type { BuildChoice } from '../build/options.ts';
import type { Host } from '../host.ts';
import { withBuilds } from '../share/built-source.ts';
import { checkBeforeSharing } from '../share/check-source.ts';
import { copySource, type Transferred, unpinLoaded } from '../share/copy.ts';
import { fetchEntry } from '../share/fetch.ts';
import { rememberingBlobs } from '../share/formats/known-blobs.ts';
import type { LocateOptions } from '../share/locate.ts';
import { type PushReferenceOptions, pushReference } from '../share/names.ts';
import { registriesOf } from '../share/registries.ts';
import { packageBehind, resolveSource } from '../share/source.ts';

export interface PushOptions extends PushReferenceOptions, LocateOptions, BuildChoice {
  readonly progress?: Progress;
}

/** Puts a package or a bundle, and all its images, in one repository. */
export async function push(
  host: Host,
  application: string | undefined,
  options: PushOptions = {},
): Promise<Transferred> {
  const sharing = { ...options, copiesImages: true };
  const found = unpinLoaded(await resolveSource(host, application, { ...sharing, isShared: true }));
  const about = found.app ? found.app.metadata : ((await packageBehind(host, found))?.app.metadata ?? found.bundle);
  const reference = pushReference(about, found.reference, options);
  const source = await withBuilds(host, found, sharing);
  await checkBeforeSharing(host, source);
  const repository = registriesOf(host, options).repository(reference);
  const target = rememberingBlobs(repository, reference, host.configFolder);
  const { digest } = await copySource(host, source, target, { ...options, tag: reference.tag }, repository);

  // Replaces this machine's entry for the tag, which is stale now. It is fetched by digest, as the tag may move again.
  const { entry } = await fetchEntry(host, { ...reference, digest }, options);
  await bundleStoreIn(host.configFolder).write(reference, entry);
  return { reference: formatReference(reference), digest, name: about.name, version: about.version };
}
