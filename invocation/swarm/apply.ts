import { type Problem, throwProblems } from '../../src/base/errors.ts';
import { engineMessage, ifMissing } from '../../src/clients/docker/engine.ts';
import { isJob } from '../../src/compose/translate/swarm/scheduling.ts';
import type { FileKind } from '../../src/compose/translate/swarm/spec.ts';
import { mapBounded } from '../collections.ts';
import { isVolume } from '../data/record.ts';
import type { Scheduler } from '../orchestrator.ts';
import { changesNothing } from '../plan.ts';
import { pathOf } from './api.ts';
import { serviceChanger } from './batches.ts';
import { writeRecord } from './data-record.ts';
import { removeTemporary } from './groundwork/containers.ts';
import { layGroundwork } from './groundwork/lay.ts';
import { keepImages } from './kept-images.ts';
import type { Swarm } from './manager.ts';
import { awaitTasks, removeNetwork, removeVolume, warnOfOtherNodes } from './removal.ts';
import type { SwarmPlan } from './resources.ts';
import { keepingSignatures, withSignatures } from './secret-signatures.ts';
import { touchService } from './services.ts';
import { each, failure, only } from './steps.ts';
import { isRolledBack } from './tasks.ts';

/** What services need comes first, and goes last. */
export async function applyPlan(swarm: Swarm, plan: SwarmPlan, schedule?: Scheduler): Promise<void> {
  const { snapshot, record, removesVolumes } = plan;
  if (removesVolumes) {
    warnOfOtherNodes(swarm, plan);
    await removeTemporary(swarm);
  }
  const kept = Object.entries(record).filter(([id]) => !(removesVolumes && isVolume(id)));
  await writeRecord(swarm, snapshot, Object.fromEntries(kept));
  const localImages = new Set(Object.values(plan.images ?? {}).flatMap(({ id }) => id ?? []));
  if (localImages.size > 0) await keepImages(swarm, localImages);
  await forgetRollbacks(swarm, plan);
  if (changesNothing(plan)) {
    const { stack } = swarm;
    swarm.print(plan.isUninstall ? `Nothing found in stack: ${stack}` : `Nothing changed: ${stack} is up to date`);
    const nothing = async () => {};
    return schedule?.(nothing, nothing);
  }
  await layGroundwork(swarm, plan);
  await each(swarm, 'create', only('network', plan.creates), ({ spec }) =>
    swarm.api('POST', '/networks/create', { body: { ...spec, CheckDuplicate: true } }),
  );
  const ids = { secret: await applyFiles(swarm, plan, 'secret'), config: await applyFiles(swarm, plan, 'config') };

  const services = serviceChanger(swarm, plan, ids);
  if (schedule) await schedule((names) => services.start((name) => names.has(name)), services.makeRoom);
  else await services.removeDropped().then(() => services.start(() => true));
  await services.removeDropped();
  if (plan.isUninstall)
    await awaitTasks(
      swarm,
      only('service', plan.removes).map(({ object }) => object),
    );
  await removeUnused(swarm, plan);
  if (plan.isUninstall) await keepImages(swarm, new Set());
}

/** A service that Swarm has rolled back counts as failed, until a deploy wants just what it was rolled back to. */
async function forgetRollbacks(swarm: Swarm, { unchanged }: SwarmPlan): Promise<void> {
  const rolledBack = only('service', unchanged).filter(({ object }) => isRolledBack(object) && !isJob(object.Spec));
  await mapBounded(rolledBack, (live) => touchService(swarm, live.object).catch(failure('update', live)));
}

async function applyFiles(swarm: Swarm, plan: SwarmPlan, kind: FileKind): Promise<Map<string, string>> {
  const ids = new Map(plan.snapshot.all[kind].map(({ ID, Spec }) => [Spec.Name, ID]));
  const creates = plan.creates.filter((wanted) => wanted.kind === kind);
  await each(swarm, 'create', creates, async (wanted) => {
    const { name, spec } = wanted;
    const body = wanted.kind === 'secret' ? withSignatures(wanted.spec) : spec;
    ids.set(name, (await swarm.api<{ ID: string }>('POST', `/${kind}s/create`, { body })).ID);
  });
  const updates = plan.updates.flatMap(({ live, wanted }) =>
    live.kind === kind ? [{ ...live, labels: wanted.spec.Labels }] : [],
  );
  await each(swarm, 'update', updates, ({ id, object: { Spec, Version }, labels }) => {
    const request = { query: { version: Version.Index }, body: { ...Spec, Labels: keepingSignatures(labels, Spec) } };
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
