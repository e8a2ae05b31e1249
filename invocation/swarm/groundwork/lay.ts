import { StowageError } from '../../../src/base/errors.ts';
import { engineMessage } from '../../../src/clients/docker/engine.ts';
import { groupBy, memoized } from '../../collections.ts';
import { nodeName } from '../homes.ts';
import type { Swarm } from '../manager.ts';
import type { SwarmPlan } from '../resources.ts';
import { only } from '../steps.ts';
import { withContainer, withEmptyImage } from './containers.ts';
import { fillOnManager } from './on-manager.ts';
import { fillOnOtherNode } from './on-other-node.ts';
import { ownerOf, type Runnable } from './owner.ts';

/** Gives the services that are about to change their folders and files. If that fails, no service has changed. */
export async function layGroundwork(swarm: Swarm, { creates, updates, sites }: SwarmPlan): Promise<void> {
  const changing = only('service', [...creates, ...updates.map(({ wanted }) => wanted)]);
  const ownerFor = memoized((_identity, service: Runnable) => ownerOf(swarm, service));
  const needs = changing.flatMap((service) => {
    const site = sites?.get(service.name);
    const { Image, User } = service.spec.TaskTemplate.ContainerSpec;
    const owner = () => ownerFor(`${Image} ${User}`, service);
    return site?.volumes.map((volume) => ({ ...volume, service, site, owner })) ?? [];
  });
  // What is new belongs to the first who needs it, and that had better be one who writes.
  needs.sort((a, b) => Number(a.mount.ReadOnly ?? false) - Number(b.mount.ReadOnly ?? false));
  const volumes = [...groupBy(needs, ({ mount }) => mount.Source).values()].flatMap((group) =>
    group[0] ? { mount: group[0].mount, group } : [],
  );
  const sources = new Set(changing.flatMap(({ name }) => sites?.get(name)?.sources ?? []));

  if (sources.size > 0 || needs.some(({ site }) => site.isOnManager)) {
    await withEmptyImage(swarm, async (image) => {
      for (const source of sources) await createSource(swarm, image, source);
      for (const { mount, group } of volumes) {
        const here = group.filter(({ site }) => site.isOnManager);
        if (here.length > 0) await fillOnManager(swarm, image, mount, here).catch(failed(`the volume ${mount.Source}`));
      }
    }).catch(failed('the folders of the services'));
  }
  for (const { mount, group } of volumes) {
    for (const node of new Set(group.flatMap(({ site }) => site.otherNodes))) {
      const there = group.filter(({ site }) => site.otherNodes.includes(node));
      const hint = 'On a node other than the manager, this takes an image of the stack that has /bin/sh and tar.';
      await fillOnOtherNode(swarm, { node, mount, needs: there, services: changing }).catch(
        failed(`the volume ${mount.Source} on the node ${nodeName(swarm, node).name}`, hint),
      );
    }
  }
}

/** Swarm's mounts never create their source. A container's `Binds` do, and leave alone whatever is there. */
async function createSource(swarm: Swarm, Image: string, source: string): Promise<void> {
  await withContainer(swarm, { Image, Binds: [`${source}:/source:ro`] }, ({ has }) => has('/')).catch(
    (error: unknown) =>
      swarm.warn({
        message: `cannot make sure that ${source} exists on the manager: ${engineMessage(error)}`,
        hint: 'If it is missing, create it: its service cannot start without.',
      }),
  );
}

const failed = (what: string, hint?: string) => (cause: unknown) => {
  if (cause instanceof StowageError) throw cause;
  throw new StowageError(`cannot prepare ${what}: ${engineMessage(cause)}`, { hint, cause });
};
