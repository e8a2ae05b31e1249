import { type Problem, throwProblems } from '../../src/base/errors.ts';
import { engineMessage, ifMissing } from '../../src/clients/docker/engine.ts';
import type { FileKind } from '../../src/compose/translate/swarm/spec.ts';
import type { Scheduler } from '../orchestrator.ts';
import { changesNothing } from '../plan.ts';
import { pathOf } from './api.ts';
import { serviceStarter } from './batches.ts';
import type { Swarm } from './manager.ts';
import { awaitTasks, removeNetwork, removeVolume, warnOfOtherNodes } from './removal.ts';
import type { SwarmPlan } from './resources.ts';
import { each, only } from './steps.ts';

/** What services need comes first, and goes last. Dropped services go before the others change, to free their ports. */
export async function applyPlan(swarm: Swarm, plan: SwarmPlan, schedule?: Scheduler): Promise<void> {
  if (plan.removesVolumes) warnOfOtherNodes(swarm);
  if (changesNothing(plan)) {
    const { stack } = swarm;
    swarm.print(plan.isUninstall ? `Nothing found in stack: ${stack}` : `Nothing changed: ${stack} is up to date`);
    return schedule?.(async () => {});
  }
  await each(swarm, 'create', only('network', plan.creates), ({ spec }) =>
    swarm.api('POST', '/networks/create', { body: { ...spec, CheckDuplicate: true } }),
  );
  const ids = { secret: await applyFiles(swarm, plan, 'secret'), config: await applyFiles(swarm, plan, 'config') };

  const created = new Set(only('service', plan.creates).map(({ name }) => name));
  const dropped = only('service', plan.removes).filter(({ name }) => !created.has(name));
  const start = serviceStarter(swarm, plan, ids, dropped);
  await (schedule ? schedule((names) => start((name) => names.has(name))) : start(() => true));
  if (plan.isUninstall)
    await awaitTasks(
      swarm,
      dropped.map(({ object }) => object),
    );
  await removeUnused(swarm, plan);
}

async function applyFiles(swarm: Swarm, plan: SwarmPlan, kind: FileKind): Promise<Map<string, string>> {
  const ids = new Map(plan.snapshot.all[kind].map(({ ID, Spec }) => [Spec.Name, ID]));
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
