import type { ImageInspectInfo } from 'dockerode';
import { isNewer } from '../../base/text/api-version.ts';
import { formatReference, type Reference, tryParseReference } from '../../compose/images/reference.ts';
import { type Engine, getFromEngine, ifMissing } from './engine.ts';

/**
 * An image with what only containerd's store tells of it. There an image's ID is the digest of its manifest or index,
 * while in the classic store it is the digest of its configuration. `Manifests` lists each platform and attestation,
 * whether or not the engine has its content.
 */
export interface ImageDetails extends ImageInspectInfo {
  /** The repositories that it was pulled from or pushed to. */
  readonly Identity?: { readonly Pull?: readonly { readonly Repository: string }[] | null } | null;
}

const FIRST_API_WITH_IDENTITY = '1.53';

export const inspectImage = (engine: Engine, name: string): Promise<ImageDetails | undefined> =>
  getFromEngine<ImageDetails>(engine, `/images/${name}/json`, { manifests: true }).catch(ifMissing);

/** The image by its digest in this repository, if the engine had it from there or put it there. */
export function publishedAs({ apiVersion }: Engine, image: ImageDetails, home: Reference): Reference | undefined {
  const pinned = (image.RepoDigests ?? [])
    .map(tryParseReference)
    .find((known) => known?.registry === home.registry && known.repository === home.repository);
  // containerd's store lists the ID under each of an image's names, even if no registry has ever seen it.
  if (pinned?.digest !== image.Id) return pinned;
  if (isNewer(FIRST_API_WITH_IDENTITY, apiVersion)) {
    // Such an engine does not say where an image is from. A registry is worth asking only for what the engine lacks.
    return image.Manifests?.every(({ Available }) => Available) ? undefined : pinned;
  }
  // containerd notes a registry without its port.
  const noted = tryParseReference(`${home.registry.replace(/:\d+$/, '')}/${home.repository}`);
  const isHome = (name: string) => {
    const known = tryParseReference(name);
    return known && noted && formatReference(known) === formatReference(noted);
  };
  return image.Identity?.Pull?.some(({ Repository }) => isHome(Repository)) ? pinned : undefined;
}
