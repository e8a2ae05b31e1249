import { ifMissing } from '../../src/clients/docker/engine.ts';
import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { FileSpec, Labels } from '../../src/compose/translate/swarm/spec.ts';
import { mapBounded } from '../collections.ts';
import { type LiveNetwork, type LiveService, pathOf, type Stored } from './api.ts';
import type { Swarm } from './manager.ts';

/** The objects of a swarm, or of one stack in it. */
export interface SwarmObjects {
  readonly service: readonly LiveService[];
  readonly network: readonly LiveNetwork[];
  readonly config: readonly Stored<FileSpec>[];
  readonly secret: readonly Stored<FileSpec>[];
}

/** The swarm at one moment. `own` is the part of `all` that belongs to the stack. */
export interface Snapshot {
  readonly all: SwarmObjects;
  readonly own: SwarmObjects;
  /** By ID, for every network that the stack's services are on. */
  readonly networkNames: ReadonlyMap<string, string>;
}

/** Other stacks are read too, since they hold names and ports. */
export async function readSnapshot({ api, stack }: Swarm): Promise<Snapshot> {
  const [service, network, config, secret] = await Promise.all([
    api<LiveService[]>('GET', '/services'),
    api<LiveNetwork[]>('GET', '/networks'),
    api<Stored<FileSpec>[]>('GET', '/configs'),
    api<Stored<FileSpec>[]>('GET', '/secrets'),
  ]);
  const isOwn = ({ Spec }: Stored<{ Labels: Labels }>) => stackOf(Spec) === stack;
  const own = {
    service: service.filter(isOwn),
    network: network.filter((spec) => stackOf(spec) === stack),
    config: config.filter(isOwn),
    secret: secret.filter(isOwn),
  };

  // Swarm's stand-ins for the `host` and `bridge` networks are in no list.
  const networkNames = new Map(network.map(({ Id, Name }) => [Id, Name]));
  const attached = new Set(own.service.flatMap(({ Spec }) => Spec.TaskTemplate.Networks ?? []).map((to) => to.Target));
  await mapBounded(
    [...attached].filter((id) => !networkNames.has(id)),
    async (id) => {
      const unlisted = await api<LiveNetwork>('GET', pathOf('network', id)).catch(ifMissing);
      if (unlisted) networkNames.set(id, unlisted.Name);
    },
  );
  return { all: { service, network, config, secret }, own, networkNames };
}

export const stackOf = ({ Labels }: { readonly Labels?: Labels | null }) => Labels?.[STACK_LABEL];

/** The IDs of the networks, configs and secrets that a live spec refers to. */
export function referencesOf({ TaskTemplate }: LiveService['Spec']): (string | undefined)[] {
  const { Configs = [], Secrets = [] } = TaskTemplate.ContainerSpec;
  return [
    ...(TaskTemplate.Networks ?? []).map(({ Target }) => Target),
    ...Configs.map(({ ConfigID }) => ConfigID),
    ...Secrets.map(({ SecretID }) => SecretID),
  ];
}

/** The stack's configs or secrets: first those that its services use, then the newest. */
export function byRelevance(files: readonly Stored<FileSpec>[], services: readonly LiveService[]): FileSpec[] {
  const used = new Set(services.flatMap(({ Spec }) => referencesOf(Spec)));
  return files
    .toSorted(
      (a, b) => Number(used.has(b.ID)) - Number(used.has(a.ID)) || Date.parse(b.CreatedAt) - Date.parse(a.CreatedAt),
    )
    .map(({ Spec }) => Spec);
}
