import type { ImageInspectInfo } from 'dockerode';
import { StowageError, type Warn } from '../../base/errors.ts';
import { type Engine, engineMessage, ifMissing } from '../../clients/docker/engine.ts';
import { loadedName } from '../../clients/docker/loaded.ts';
import { pullImage } from '../../clients/docker/pull.ts';
import type { BundleImage } from '../../cnab/bundle/bundle.ts';
import { CONTENT_LABEL } from '../../cnab/bundle/well-known.ts';
import { formatReference, parseReference } from '../../compose/images/reference.ts';

interface ImageSearch {
  readonly engine: Engine;
  readonly configFolder: string;
  readonly env: NodeJS.ProcessEnv;
  /** Any build under the image's name will do, as for an action that does not depend on the package's content. */
  readonly anyBuild: boolean;
  progress(line: string): void;
  readonly warn?: Warn;
  /** Aborting it stops a pull. */
  readonly signal?: AbortSignal;
  /** Tries to build the image again, and says whether it did. */
  restore?(): Promise<boolean>;
}

/** A second name keeps a build that was installed safe from `docker image prune` once its own name has moved on. */
const KEPT_REPOSITORY = 'localhost/stowage/installer';

/** The very build that a bundle was made with, even when its tag was built again since. */
export async function findInstallerImage(image: BundleImage, search: ImageSearch): Promise<ImageInspectInfo> {
  const { client } = search.engine;
  parseReference(image.image);
  if (image.contentDigest) return findByDigest(image.image, image.contentDigest, search);
  const content = image.labels?.[CONTENT_LABEL];

  let tagged = await inspect(search, image.image);
  const isWanted = () => !content || tagged?.Config.Labels?.[CONTENT_LABEL] === content;
  if (tagged && isWanted()) return tagged;
  if (content) {
    // An engine with many images takes long to search them, so the second name of an installed build comes first.
    const kept = keptTagOf(image) ? await inspect(search, keptNameOf(image)) : undefined;
    if (kept?.Config.Labels?.[CONTENT_LABEL] === content) return kept;
    const findBuild = async () => (await client.listImages({ filters: { label: [`${CONTENT_LABEL}=${content}`] } }))[0];
    const build = (await findBuild()) ?? ((await search.restore?.()) ? await findBuild() : undefined);
    if (build) return client.getImage(build.Id).inspect();
  }
  if (!tagged) {
    await pull(image, search);
    tagged = await inspect(search, image.image);
  }
  if (tagged && (isWanted() || search.anyBuild)) return tagged;
  throw new StowageError(`${image.image} is another build than the one that this bundle was made with`, {
    hint: 'Use the package itself, or the bundle.json of the present build.',
  });
}

const inspect = ({ engine }: ImageSearch, name: string) => engine.client.getImage(name).inspect().catch(ifMissing);

export function checkDigest(image: string, digest: string): void {
  if (/^[a-z0-9]+:[0-9a-f]{32,}$/.test(digest)) return;
  throw new StowageError(`the bundle's contentDigest of ${image}, "${digest}", is not a digest`);
}

/**
 * The digest is that of a manifest, which an engine knows only of an image that it has pulled or pushed, or by the
 * name that `load` gave it.
 */
async function findByDigest(image: string, digest: string, search: ImageSearch) {
  checkDigest(image, digest);
  const reference = parseReference(image);
  const mismatch = (found: string, cause?: unknown) =>
    new StowageError(`the bundle wants ${image} with the digest ${digest}, but it has ${found}`, {
      hint: 'Get the bundle and its image from their publisher again.',
      cause,
    });
  if (reference.digest && reference.digest !== digest) throw mismatch(reference.digest);

  const pinned = formatReference({ ...reference, tag: undefined, digest });
  const tagged = await inspect(search, image);
  const known = (tagged?.RepoDigests ?? []).map((name) => name.slice(name.indexOf('@') + 1));
  const present = known.includes(digest)
    ? tagged
    : ((await inspect(search, pinned)) ?? (await inspect(search, loadedName(digest))));
  if (present) return present;
  await pull({ image: pinned }, search).catch((cause: unknown) => {
    search.signal?.throwIfAborted();
    throw tagged ? mismatch(known.join(', ') || 'none, as it came from no registry', cause) : cause;
  });
  return search.engine.client.getImage(pinned).inspect();
}

const keptTagOf = ({ labels }: BundleImage): string | undefined =>
  /^sha256:([0-9a-f]{12})/.exec(labels?.[CONTENT_LABEL] ?? '')?.[1];

export const keptNameOf = (image: BundleImage): string => `${KEPT_REPOSITORY}:${keptTagOf(image)}`;

export async function keepInstallerImage(
  engine: Engine,
  image: BundleImage,
  { Id, RepoTags }: ImageInspectInfo,
): Promise<void> {
  const tag = keptTagOf(image);
  if (!tag || RepoTags?.includes(keptNameOf(image))) return;
  await engine.client.getImage(Id).tag({ repo: KEPT_REPOSITORY, tag });
}

async function pull(
  { image, labels }: BundleImage,
  { engine, configFolder, env, progress, warn, signal }: ImageSearch,
): Promise<void> {
  progress(`Pulling ${image}`);
  await pullImage(engine, image, { configFolder, env, warn, signal }).catch((cause: unknown) => {
    signal?.throwIfAborted();
    if (cause instanceof StowageError) throw cause;
    throw new StowageError(
      `the engine lacks the invocation image ${image} and cannot pull it: ${engineMessage(cause)}`,
      {
        hint: labels?.[CONTENT_LABEL] ? 'Build it with "docker-app bundle".' : undefined,
        cause,
      },
    );
  });
}
