// Built images on the engine. Each has a tag for its content, one for its source, and the newest has `latest`.
import { sha256 } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { type Engine, engineMessage } from '../../clients/docker/engine.ts';
import { type ImageDetails, inspectImage } from '../../clients/docker/image-details.ts';
import type { PullOptions } from '../../clients/docker/pull.ts';
import { pushImage } from '../../clients/docker/push.ts';
import { formatReference, type Reference } from '../../compose/images/reference.ts';
import { LATEST, sourceTag, tagged } from './names.ts';

/** How many images of a service stay, besides those that an installation has. */
const KEPT_BUILDS = 10;

/** Attestations differ with each build, so they are no part of the content. */
function contentTag({ Id, Manifests }: ImageDetails): string {
  const images = (Manifests ?? []).flatMap(({ Kind, ID }) => (Kind === 'image' ? ID : [])).sort();
  const [only = Id, other] = images;
  return (other ? sha256(images.join()) : only.replace(/^.*:/, '')).slice(0, 12);
}

/** The content tag of the image that has this tag. Nothing if the engine has none. */
export async function findBuilt(engine: Engine, repository: Reference, tag: string): Promise<string | undefined> {
  const details = await inspectImage(engine, tagged(repository, tag));
  return details && contentTag(details);
}

/** Gives an image that was just built its tags, and gives the one for its content. */
export async function keepBuilt(engine: Engine, image: string, repository: Reference, source: string): Promise<string> {
  const details = await inspectImage(engine, image);
  if (!details) throw new StowageError(`the builder did not put ${formatReference(repository)} on the engine`);
  const content = contentTag(details);
  // An earlier build of the same content stays, since services that run it would restart for another.
  const { Id, RepoTags } = (await inspectImage(engine, tagged(repository, content))) ?? details;
  const missing = [content, sourceTag(source), LATEST].filter((tag) => !RepoTags?.includes(tagged(repository, tag)));
  for (const tag of missing) await engine.client.getImage(Id).tag({ repo: formatReference(repository), tag });
  if (missing.length > 0) await prune(engine, repository, Id);
  return content;
}

/** An image with a name from elsewhere stays. One that is deployed has such a name. */
async function prune({ client }: Engine, repository: Reference, current: string): Promise<void> {
  const name = formatReference(repository);
  const images = await client.listImages({ filters: { reference: [name] } });
  const older = images.filter(({ Id }) => Id !== current).sort((a, b) => b.Created - a.Created);
  for (const { Id } of older.slice(KEPT_BUILDS)) {
    // A filtered list shows only the names that match.
    const { RepoTags: names = [] } = await client
      .getImage(Id)
      .inspect()
      .catch(() => ({ RepoTags: [] }));
    if (!names.every((each) => each.startsWith(`${name}:`))) continue;
    for (const each of names)
      await client
        .getImage(each)
        .remove()
        .catch(() => {});
  }
}

interface Copy {
  readonly from: Reference;
  readonly to: Reference;
  readonly content: string;
  /** Absent if the image is not known to come from the present source. */
  readonly source?: string;
}

/** Pushes a built image, and gives its reference there, with the digest. */
export async function publishBuilt(
  engine: Engine,
  { from, to, content, source }: Copy,
  options: PullOptions,
): Promise<string> {
  const push = (tag: string) => pushImage(engine, tagged(from, content), { ...to, tag }, options);
  try {
    const digest = await push(content);
    if (source) await push(sourceTag(source));
    return formatReference({ ...to, tag: content, digest });
  } catch (cause) {
    if (cause instanceof StowageError) throw cause;
    throw new StowageError(`cannot push ${formatReference(to)}: ${engineMessage(cause)}`, {
      hint: `Check --image-prefix, and "docker login ${to.registry}".`,
      cause,
    });
  }
}
