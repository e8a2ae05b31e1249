import { chosenOptions } from './choices.ts';
import type { Orchestrator, RenderedApp } from './orchestrator.ts';
import { problemRedactor, warn } from './output.ts';
import { changesNothing, type Plan } from './plan.ts';
import { stepsOf, withoutDependencies } from './rollout/order.ts';
import { chosenWaiting } from './rollout/wait.ts';

const MOST_NAMED = 12;

/** All that an install, an upgrade and their previews check and decide before anything is written. */
export async function planDeployment(target: Orchestrator, wanted: RenderedApp, { isPreview = false } = {}) {
  const waiting = chosenWaiting();
  const steps = waiting ? stepsOf(wanted.project, target) : [];
  const choices = { ...chosenOptions(wanted, target), isPreview };
  const plan = await target.plan(waiting ? withoutDependencies(wanted) : wanted, choices);
  if (plan.ownership?.isTakeover) await warnOfTakeover(plan);
  return { plan, steps, waiting };
}

async function warnOfTakeover(plan: Plan): Promise<void> {
  const { listChanges } = await import('./preview/format.ts');
  const redactor = problemRedactor();
  const changes = listChanges(changesNothing(plan) ? [] : (plan.changes?.() ?? []), (text) => redactor.text(text));
  const named = changes.map(({ verb, kind, name, fields }) => {
    const paths = verb === 'create' ? [] : fields.map(({ path }) => path);
    return `${verb}s ${kind} ${name}${paths.length > 0 ? ` (${someOf(paths)})` : ''}`;
  });
  const effect = named.length > 0 ? someOf(named) : 'changes nothing';
  warn({
    message: `"${process.env.CNAB_INSTALLATION_NAME}" is running already, and these records do not have it. This action ${effect}`,
    hint: 'Values that were set earlier are not kept. To share the records, give --store cluster.',
  });
}

const someOf = (all: readonly string[]) =>
  all.slice(0, MOST_NAMED).join(', ') + (all.length > MOST_NAMED ? `, and ${all.length - MOST_NAMED} more` : '');
