import { NAME_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import { isJob } from '../../src/compose/translate/swarm/scheduling.ts';
import type { Update } from '../plan.ts';
import type { Change } from '../preview/change.ts';
import { sideOf } from './fields.ts';
import { isSkipped } from './jobs.ts';
import { type Live, restartsTasks, type SwarmPlan, type Wanted } from './resources.ts';
import { byRelevance } from './snapshot.ts';

/** A plan as it is shown. A new version of a config or a secret is one change, not a create and a remove. */
export function stackChanges({ creates, updates, removes, snapshot }: SwarmPlan): Change[] {
  const { own, networkNames } = snapshot;
  const succeeded = new Set<string>();

  const created = creates.map((wanted): Change => {
    const { kind, name } = wanted;
    if (wanted.kind === 'network') return { verb: 'create', kind, name };
    const after = sideOf(wanted.kind, wanted.spec, networkNames);
    const earlier =
      wanted.kind === 'service' ? own.service.map(({ Spec }) => Spec) : byRelevance(own[wanted.kind], own.service);
    const previous = earlier.find(({ Name, Labels }) => (Labels[NAME_LABEL] ?? Name) === after.name);
    const common = { kind, name: after.name, after };
    if (!previous) return { verb: 'create', ...common };
    succeeded.add(`${kind} ${previous.Name}`);
    const before = sideOf(wanted.kind, previous, networkNames);
    return kind === 'service'
      ? { verb: 'replace', ...common, before, effect: 'is removed and created again' }
      : { verb: 'update', ...common, before, effect: 'new version' };
  });

  const updated = updates.flatMap((update): Change[] => {
    const { live, wanted } = update;
    if (wanted.kind === 'network' || live.kind === 'network' || live.kind === 'volume') return [];
    const before = sideOf(live.kind, live.object.Spec, networkNames);
    const after = sideOf(wanted.kind, wanted.spec, networkNames);
    return [{ verb: 'update', kind: live.kind, name: after.name, before, after, effect: effectOf(update) }];
  });

  const removed = removes
    .filter(({ kind, name }) => !succeeded.has(`${kind} ${name}`))
    .map((live): Change => {
      const { kind, name } = live;
      if (live.kind !== 'config' && live.kind !== 'secret') return { verb: 'remove', kind, name };
      const shared = sideOf(live.kind, live.object.Spec, networkNames).name;
      return { verb: 'remove', kind, name: shared, effect: 'a version that nothing uses' };
    });
  return [...created, ...updated, ...removed];
}

function effectOf(update: Update<Live, Wanted>): string | undefined {
  const { wanted, differences } = update;
  if (wanted.kind !== 'service') return undefined;
  if (isSkipped(wanted.spec)) return 'does not run';
  if (isJob(wanted.spec) || differences.some(({ path }) => path[0] === 'RunsAgain')) return 'runs again';
  if (restartsTasks(update)) return 'restarts its tasks';
  const touches = (part: string) => differences.some(({ path }) => path[0] === part);
  if (touches('TaskTemplate')) return 'restarts the tasks that no longer fit their nodes';
  return touches('Mode') ? 'scales, no restart' : 'no restart';
}
