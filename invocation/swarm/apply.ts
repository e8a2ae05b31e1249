import { engineMessage, ifMissing } from '../../src/docker/engine.ts';
import { type Problem, StowageError, throwProblems } from '../../src/errors.ts';
import { portsClash } from '../../src/translate/swarm/ports.ts';
import type { FileKind, ServiceSpec, TaskSpec } from '../../src/translate/swarm/spec.ts';
import { mapBounded } from '../concurrency.ts';
import { changesNothing, compare, type Resource } from '../plan.ts';
import { pathOf } from './api.ts';
import type { Swarm } from './manager.ts';
import { awaitTasks, removeNetwork, removeService } from './removal.ts';
import type { SwarmPlan } from './resources.ts';
import { createService, type FileIds, updateService, withFileIds } from './services.ts';
import { serviceState } from './state.ts';
import { removeVolume, warnOfOtherNodes } from './volumes.ts';

/** What services need comes first, and goes last. Dropped services go before the others change, to free their ports. */
export async function applyPlan(swarm: Swarm, plan: SwarmPlan): Promise<void> {
  if (plan.removesVolumes) warnOfOtherNodes(swarm);
  if (changesNothing(plan)) {
    const { stack } = swarm;
    return swarm.print(
      plan.isUninstall ? `Nothing found in stack: ${stack}` : `Nothing changed: ${stack} is up to date`,
    );
  }
  await each(swarm, 'create', only('network', plan.creates), ({ spec }) =>
    swarm.api('POST', '/networks/create', { body: { ...spec, CheckDuplicate: true } }),
  );
  const ids = { secret: await applyFiles(swarm, plan, 'secret'), config: await applyFiles(swarm, plan, 'config') };

  const dropped = only('service', plan.removes);
  await each(swarm, 'remove', dropped, ({ object }) => removeService(swarm, object));
  await updateServices(swarm, plan, ids);
  await each(swarm, 'create', only('service', plan.creates), ({ spec, login }) =>
    createService(swarm, withFileIds(spec, ids), login),
  );
  if (plan.isUninstall)
    await awaitTasks(
      swarm,
      dropped.map(({ object }) => object),
    );
  await removeUnused(swarm, plan);
}

async function applyFiles(swarm: Swarm, plan: SwarmPlan, kind: FileKind): Promise<Map<string, string>> {
  const ids = new Map(plan.cluster.all[kind].map(({ ID, Spec }) => [Spec.Name, ID]));
  const creates = plan.creates.filter((wanted) => wanted.kind === kind);
  await each(swarm, 'create', creates, async ({ name, spec }) => {
    ids.set(name, (await swarm.api<{ ID: string }>('POST', `/${kind}s/create`, { body: spec })).ID);
  });
  const updates = plan.updates.flatMap(({ live, wanted }) =>
    live.kind === kind ? [{ ...live, labels: wanted.spec.Labels }] : [],
  );
  await each(swarm, 'update', updates, ({ id, object: { Spec, Version }, labels }) => {
    const request = { query: { version: Version.Index }, body: { ...Spec, Labels: labels } };
    return swarm.api('POST', `${pathOf(kind, id)}/update`, request);
  });
  return ids;
}

async function updateServices(swarm: Swarm, plan: SwarmPlan, ids: FileIds): Promise<void> {
  const updates = plan.updates.flatMap(({ live, wanted }) =>
    live.kind === 'service' && wanted.kind === 'service' ? [{ ...live, wanted }] : [],
  );

  // Two services that swap ports would wait for each other for ever, so they let go first.
  const portsOf = (spec: ServiceSpec) => spec.EndpointSpec?.Ports ?? [];
  await mapBounded(updates, async (update) => {
    const claimed = updates.flatMap((other) => (other === update ? [] : portsOf(other.wanted.spec)));
    const held = portsOf(update.object.Spec);
    const Ports = held.filter((port) => !claimed.some((claim) => portsClash(port, claim)));
    if (Ports.length === held.length) return;
    const release = (spec: ServiceSpec) => ({ ...spec, EndpointSpec: { ...spec.EndpointSpec, Ports } });
    await updateService(swarm, update.object, release).catch(failure('update', update));
  });

  await each(swarm, 'update', updates, ({ object, wanted }) => {
    const spec = withFileIds(wanted.spec, ids);
    const stateOf = (TaskTemplate: TaskSpec) => serviceState({ ...spec, TaskTemplate }, plan.cluster.networkNames);
    const change = ({ TaskTemplate: live }: ServiceSpec) => {
      // Swarm restarts tasks for any difference in their template, even in the order of a list.
      const keepsTasks = compare(stateOf(live), stateOf(spec.TaskTemplate)).length === 0;
      return { ...spec, TaskTemplate: keepsTasks ? live : { ...spec.TaskTemplate, ForceUpdate: live.ForceUpdate } };
    };
    return updateService(swarm, object, change, wanted.login);
  });
}

/** One object that cannot go does not keep the others. It fails an uninstall, but not an upgrade, whose work is done. */
async function removeUnused(swarm: Swarm, plan: SwarmPlan): Promise<void> {
  const problems: Problem[] = [];
  for (const kind of ['secret', 'config', 'network', 'volume'] as const) {
    const unused = plan.removes.filter((live) => live.kind === kind);
    const results = await each(swarm, 'remove', unused, async ({ id, name }): Promise<Problem[]> => {
      try {
        if (kind === 'network') await removeNetwork(swarm, id);
        else if (kind === 'volume') await removeVolume(swarm, id);
        else await swarm.api('DELETE', pathOf(kind, id)).catch(ifMissing);
        return [];
      } catch (error) {
        const hint = plan.isUninstall ? 'Free it, and uninstall again.' : 'The next upgrade will try again.';
        return [{ message: `cannot remove ${kind} ${name}: ${engineMessage(error)}`, hint }];
      }
    });
    problems.push(...results.flat());
  }
  if (plan.isUninstall) throwProblems(problems);
  for (const problem of problems) swarm.warn(problem);
}

const PROGRESS = { create: 'Creating', update: 'Updating', remove: 'Removing' };

/** A line is printed as its call starts, and calls start in order. */
function each<Item extends Resource & { readonly id?: string }, Result>(
  { print }: Swarm,
  verb: keyof typeof PROGRESS,
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  return mapBounded(items, (item) => {
    print(`${PROGRESS[verb]} ${item.kind} ${item.name}${verb === 'update' ? ` (id: ${item.id})` : ''}`);
    return work(item).catch(failure(verb, item));
  });
}

function failure(verb: string, { kind, name }: Resource): (cause: unknown) => never {
  return (cause) => {
    throw new StowageError(`cannot ${verb} ${kind} ${name}: ${engineMessage(cause)}`, { cause });
  };
}

function only<Item extends Resource, const Kind extends string>(kind: Kind, items: readonly Item[]) {
  return items.filter((item): item is Extract<Item, { kind: Kind }> => item.kind === kind);
}
