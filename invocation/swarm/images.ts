import { engineMessage } from '../../src/clients/docker/engine.ts';
import { formatReference, parseReference } from '../../src/compose/images/reference.ts';
import type { RegistryAuth } from '../../src/compose/images/registry-auth.ts';
import type { Platform, ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { mapBounded } from '../collections.ts';
import type { Swarm } from './manager.ts';

const REGISTRY_TIMEOUT_MS = 30_000;

interface Distribution {
  readonly Descriptor: { readonly digest: string };
  readonly Platforms?: readonly { readonly architecture?: string; readonly os?: string }[] | null;
}

interface Pin {
  readonly image: string;
  readonly platforms?: readonly Platform[];
}

/**
 * Pins each image to the digest that its tag has now, so that all nodes run the same one and a moved tag is a change.
 * When the registry gives no answer, a service stays on the digest that it has.
 */
export async function pinImages(
  swarm: Swarm,
  specs: readonly ServiceSpec[],
  live: ReadonlyMap<string, ServiceSpec>,
  loginFor: (spec: ServiceSpec) => RegistryAuth | undefined,
): Promise<ServiceSpec[]> {
  const onePerImage = new Map(specs.map((spec) => [imageOf(spec), spec]));
  const answers = new Map(
    await mapBounded([...onePerImage], async ([image, spec]) => {
      return [image, await lookUp(swarm, image, loginFor(spec)).catch(engineMessage)] as const;
    }),
  );

  const warnings = new Set<string>();
  const pinned = specs.map((spec) => {
    const image = imageOf(spec);
    const answer = answers.get(image);
    if (typeof answer === 'object') return withPin(spec, answer);
    const kept = livePin(image, live.get(spec.Name));
    const failure = `cannot look up the image ${image} in its registry (${answer})`;
    if (!image.includes('@')) {
      if (kept) warnings.add(`${failure}, so services keep the digest that they run`);
      else if (swarm.nodes > 1) warnings.add(`${failure}, so nodes may run different versions of it`);
    }
    return kept ? withPin(spec, kept) : spec;
  });
  for (const message of warnings) swarm.warn({ message });
  return pinned;
}

async function lookUp({ api }: Swarm, image: string, login: RegistryAuth | undefined): Promise<Pin> {
  const signal = AbortSignal.timeout(REGISTRY_TIMEOUT_MS);
  const { Descriptor, Platforms } = await api<Distribution>('GET', `/distribution/${image}/json`, { login, signal });
  const reference = parseReference(image);
  return {
    image: formatReference({ ...reference, digest: reference.digest ?? Descriptor.digest }),
    // Nodes call themselves armv7l and the like, so a demand for "arm" would fit none of them.
    platforms: Platforms?.map(({ architecture, os }) => ({
      Architecture: architecture === 'arm' ? undefined : architecture,
      OS: os,
    })),
  };
}

function livePin(image: string, live: ServiceSpec | undefined): Pin | undefined {
  if (!live?.TaskTemplate.ContainerSpec) return undefined;
  const running = imageOf(live);
  const isPinned = running.startsWith(`${image}@`) || (running === image && image.includes('@'));
  return isPinned ? { image: running, platforms: live.TaskTemplate.Placement?.Platforms } : undefined;
}

const imageOf = (spec: ServiceSpec) => spec.TaskTemplate.ContainerSpec.Image;

function withPin(spec: ServiceSpec, { image, platforms }: Pin): ServiceSpec {
  const task = spec.TaskTemplate;
  return {
    ...spec,
    TaskTemplate: {
      ...task,
      ContainerSpec: { ...task.ContainerSpec, Image: image },
      Placement: { ...task.Placement, Platforms: platforms },
    },
  };
}
