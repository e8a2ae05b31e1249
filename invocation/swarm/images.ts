import { type Problem, StowageError, throwProblems } from '../../src/base/errors.ts';
import { own } from '../../src/base/json/value.ts';
import { engineMessage, ifMissing, statusOf } from '../../src/clients/docker/engine.ts';
import { loadedName } from '../../src/clients/docker/loaded.ts';
import { formatReference, tryParseReference } from '../../src/compose/images/reference.ts';
import type { RegistryAuth } from '../../src/compose/images/registry-auth.ts';
import type { Project } from '../../src/compose/model.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { IMAGE_ID_LABEL, IMAGE_LABEL, LOGIN_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { Platform, ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import type { ImageIdentity } from '../../src/package/installer/reports.ts';
import { mapBounded, memoized } from '../collections.ts';
import { unchecked, unobtainable, unrestorable } from '../images.ts';
import type { DeployChoices } from '../orchestrator.ts';
import { withLabel } from './api.ts';
import { keyOf, type Swarm } from './manager.ts';

const REGISTRY_TIMEOUT_MS = 30_000;

interface Distribution {
  readonly Descriptor: { readonly digest: string };
  readonly Platforms?: readonly { readonly architecture?: string; readonly os?: string }[] | null;
}

/** What a service is to run. An image that only the engine has goes by its `id`. */
interface Pin {
  readonly image: string;
  readonly platforms?: readonly Platform[];
  readonly id?: string;
}

interface Failure {
  readonly reason: string;
  readonly status?: number;
}

interface Resolver {
  readonly swarm: Swarm;
  readonly project: Project;
  readonly choices: DeployChoices;
  readonly live: ReadonlyMap<string, ServiceSpec>;
  inRegistry(image: string, spec: ServiceSpec): Promise<Pin | Failure>;
  idOnEngine(image: string): Promise<string | undefined>;
  readonly warnings: Set<string>;
  readonly unreached: Set<string>;
  readonly problems: Problem[];
}

/**
 * Pins each image to the digest that its tag has now, so that all nodes run the same one and a moved tag is a change.
 * Throws for a new image that nothing can give.
 */
export async function pinImages(
  swarm: Swarm,
  specs: readonly ServiceSpec[],
  context: Pick<Resolver, 'project' | 'choices' | 'live'> & { loginFor(spec: ServiceSpec): RegistryAuth | undefined },
): Promise<ServiceSpec[]> {
  const resolver: Resolver = {
    ...context,
    swarm,
    inRegistry: memoized((image, spec: ServiceSpec) => lookUp(swarm, image, context.loginFor(spec))),
    idOnEngine: memoized((image) => idOnEngine(swarm, image)),
    warnings: new Set(),
    unreached: new Set(),
    problems: [],
  };
  const pinned = await mapBounded(specs, async (spec) => withPin(spec, await pinOf(resolver, spec)));
  for (const message of [...resolver.warnings].sort()) swarm.warn({ message });
  if (resolver.unreached.size > 0) swarm.warn(unchecked([...resolver.unreached].sort()));
  throwProblems(resolver.problems);
  return pinned;
}

async function pinOf(resolver: Resolver, spec: ServiceSpec): Promise<Pin> {
  const { swarm, choices, live, warnings } = resolver;
  const [key, image] = [keyOf(swarm, spec), imageOf(spec)];
  if (choices.isPreview && resolver.project.package?.unbuilt?.includes(image)) return { image };
  const running = livePin(spec, live.get(spec.Name));
  // A name that holds a digest says what to run. It may be a signed one, which no record must replace.
  if (choices.restoredImages && !image.startsWith(loadedName(''))) {
    const written = tryParseReference(image)?.digest;
    const recorded: ImageIdentity | undefined = written ? { digest: written } : own(choices.restoredImages, key);
    if (recorded?.digest || recorded?.id) return restoredPin(resolver, spec, recorded, running);
    warnings.add(unrestorable(key, image).message);
  }
  const { resolveImage = 'always' } = choices;
  if (running && resolveImage !== 'always') return running;

  const answer = resolveImage === 'never' ? undefined : await resolver.inRegistry(image, spec);
  if (answer && 'image' in answer) return answer;
  const failure = `cannot look up the image ${image} in its registry (${answer?.reason})`;
  const kept = [running, ...[...live.values()].map((other) => livePin(spec, other))].find((pin) =>
    pin?.image.includes('@'),
  );
  if (kept) {
    if (answer && !image.includes('@')) warnings.add(`${failure}, so services keep the digest that they run`);
    return kept;
  }
  const id = await resolver.idOnEngine(image);
  if (answer && !id && !running) complainOf(resolver, spec, answer);
  else if (answer && swarm.nodes.length > 1 && !image.includes('@')) {
    warnings.add(`${failure}, so nodes may run different versions of it`);
  }
  if (!id) return running ?? { image };
  return running?.id === id ? running : { image, id };
}

function complainOf(resolver: Resolver, spec: ServiceSpec, { reason, status }: Failure): void {
  const { swarm, project, choices, live } = resolver;
  const image = imageOf(spec);
  const isDenied = status === 401 || status === 403;
  // The service keeps the login that it was given earlier, and the engine never hands that back.
  if (isDenied && [...live.values()].some(({ Labels }) => Labels[LOGIN_LABEL])) {
    resolver.warnings.add(`cannot check the image ${image} without --with-registry-auth (${reason})`);
  } else if (choices.isPreview && live.size === 0 && !isDenied && status !== 404) resolver.unreached.add(image);
  else resolver.problems.push(unobtainable(project, keyOf(swarm, spec), image, reason, 'the engine'));
}

async function restoredPin(resolver: Resolver, spec: ServiceSpec, { digest, id }: ImageIdentity, running?: Pin) {
  const { swarm, project, choices } = resolver;
  const image = imageOf(spec);
  const reference = tryParseReference(image);
  if (digest && reference) {
    const pinned = formatReference({ ...reference, digest });
    if (running?.image === pinned) return running;
    // Only for its platforms. The nodes that ran it have it, even if the registry is down.
    const answer = choices.resolveImage === 'never' ? undefined : await resolver.inRegistry(pinned, spec);
    return answer && 'image' in answer ? answer : { image: pinned };
  }
  if (id && (await resolver.idOnEngine(image)) === id) return running?.id === id ? running : { image, id };
  if (id && (await resolver.idOnEngine(id))) return { image: id, id };
  if (choices.resolveImage !== 'never') {
    const complaint = `cannot be restored: ${image} was ${id?.slice(0, 19)} then, which the engine no longer has`;
    const hint = 'Build or load that image again, or give --resolve-image never to run what the tag is now.';
    resolver.problems.push(problemAt(project, ['services', keyOf(swarm, spec), 'image'], complaint, hint));
  }
  return { image, id: await resolver.idOnEngine(image) };
}

async function lookUp({ api }: Swarm, image: string, login: RegistryAuth | undefined): Promise<Pin | Failure> {
  const reference = tryParseReference(image);
  if (!reference || isImageId(image)) return { reason: 'it is an ID', status: 404 };
  const signal = AbortSignal.timeout(REGISTRY_TIMEOUT_MS);
  try {
    const { Descriptor, Platforms } = await api<Distribution>('GET', `/distribution/${image}/json`, { login, signal });
    return {
      image: formatReference({ ...reference, digest: reference.digest ?? Descriptor.digest }),
      // Nodes call themselves armv7l and the like, so a demand for "arm" would fit none of them.
      platforms: Platforms?.map(({ architecture, os }) => ({
        Architecture: architecture === 'arm' ? undefined : architecture,
        OS: os,
      })),
    };
  } catch (error) {
    const reason = engineMessage(error);
    // Older engines answer 500 whatever the registry has said.
    if (/manifest unknown|not found/i.test(reason)) return { reason, status: 404 };
    return { reason, status: /unauthorized|denied|no basic auth/i.test(reason) ? 401 : statusOf(error) };
  }
}

const isImageId = (image: string) => /^(sha256:)?[0-9a-f]{64}$/.test(image);

/** What `live` runs, if it was given the same reference as `spec`. */
function livePin(spec: ServiceSpec, live: ServiceSpec | undefined): Pin | undefined {
  if (!live?.TaskTemplate.ContainerSpec) return undefined;
  const [image, running, id] = [imageOf(spec), imageOf(live), live.Labels[IMAGE_ID_LABEL]];
  const isSame =
    running === image ||
    running.startsWith(`${image}@`) ||
    (running === id && live.Labels[IMAGE_LABEL] === spec.Labels[IMAGE_LABEL]);
  return isSame ? { image: running, platforms: live.TaskTemplate.Placement?.Platforms, id } : undefined;
}

const imageOf = (spec: ServiceSpec) => spec.TaskTemplate.ContainerSpec.Image;

function withPin(spec: ServiceSpec, { image, platforms, id }: Pin): ServiceSpec {
  const task = spec.TaskTemplate;
  return {
    ...spec,
    Labels: { ...spec.Labels, ...(id && !image.includes('@') && { [IMAGE_ID_LABEL]: id }) },
    TaskTemplate: {
      ...task,
      ContainerSpec: { ...task.ContainerSpec, Image: image },
      Placement: { ...task.Placement, Platforms: platforms },
    },
  };
}

/**
 * A live service's spec for a restart, which must run the image that it runs now. A node looks a tag with no digest up
 * each time, so one that may have moved gives way to the image's ID.
 */
export async function withPresentImage(swarm: Swarm, live: ServiceSpec): Promise<ServiceSpec> {
  const image = imageOf(live);
  if (image.includes('@') || isImageId(image)) return live;
  const id = live.Labels[IMAGE_ID_LABEL] ?? (await runningImageIds(swarm, live))[0];
  const onEngine = await idOnEngine(swarm, image);
  const hasMoved = id !== undefined && id !== onEngine;
  if (!hasMoved && !('image' in (await lookUp(swarm, image, undefined)))) return live;
  if (id && (hasMoved || swarm.nodes.length === 1) && (await idOnEngine(swarm, id))) {
    return withPin(live, { image: id, id, platforms: live.TaskTemplate.Placement?.Platforms });
  }
  throw new StowageError(`${keyOf(swarm, live)} is not pinned to an image, so it would run what ${image} is now`, {
    hint: `To deploy that, run "docker-app upgrade ${swarm.stack}".`,
  });
}

const idOnEngine = async ({ api }: Swarm, image: string) =>
  (await api<{ Id: string }>('GET', `/images/${image}/json`).catch(ifMissing))?.Id;

async function runningImageIds({ api }: Swarm, { Name }: ServiceSpec): Promise<string[]> {
  const query = withLabel('com.docker.swarm.service.name', Name);
  return (await api<{ ImageID: string }[]>('GET', '/containers/json', { query })).map(({ ImageID }) => ImageID);
}

export const identityOf = (spec: ServiceSpec): ImageIdentity => ({
  digest: imageOf(spec).split('@')[1],
  id: spec.Labels[IMAGE_ID_LABEL],
});

/** Whether a tag that only the engine has is another image now than the one that the service's tasks run. */
export async function hasTagMoved(swarm: Swarm, wanted: ServiceSpec, live: ServiceSpec | undefined): Promise<boolean> {
  const id = wanted.Labels[IMAGE_ID_LABEL];
  if (!id || !live || imageOf(live) !== imageOf(wanted)) return false;
  if (live.Labels[IMAGE_ID_LABEL]) return live.Labels[IMAGE_ID_LABEL] !== id;
  // Whoever made the service did not note the ID, so only its containers can tell.
  return (await runningImageIds(swarm, live)).some((running) => running !== id);
}
