import { throwProblems } from '../src/base/errors.ts';
import type { Project } from '../src/compose/model.ts';
import { dependencyCycles } from '../src/compose/translate/checks/dependencies.ts';
import { isJob, isOff, restartsOf } from '../src/compose/translate/lifetime.ts';
import { VARIABLES } from '../src/package/installer/contract.ts';
import { chosenOptions } from './choices.ts';
import type { Health } from './health.ts';
import { isOn } from './inputs.ts';
import type { DeployChoices, Orchestrator, RenderedApp } from './orchestrator.ts';
import { problemRedactor, stopGathering, warn } from './output.ts';
import { changesNothing, type Plan } from './plan.ts';
import { stepsOf } from './rollout/order.ts';
import { chosenWaiting } from './rollout/wait.ts';

const MOST_NAMED = 12;

/** All that an install, an upgrade and their previews check and decide before anything is written. */
export async function planDeployment(target: Orchestrator, rendered: RenderedApp, { isPreview = false } = {}) {
  const project = target.expand(rendered.project);
  const waiting = chosenWaiting();
  const cycles = dependencyCycles(project);
  if (waiting) throwProblems(cycles);
  for (const cycle of cycles) warn({ ...cycle, hint: 'All services start at once.' });
  const steps = cycles.length > 0 ? [] : stepsOf(project, target.serviceName);

  const mayEnd = [...project.services.keys()].filter((key) => restartsOf(project, key).after !== 'any');
  // It only sharpens decisions, so a cluster that does not say is no obstacle.
  const isNeeded = mayEnd.length > 0 || process.env.CNAB_ACTION === 'upgrade';
  const found = isNeeded
    ? target
        .watch({ isQuiet: true })()
        .catch(() => undefined)
    : undefined;
  const ended = mayEnd.length > 0 ? new Map((await found)?.map((health) => [health.name, health])) : undefined;
  const jobs = jobChoices(project, mayEnd, (key) => ended?.get(target.serviceName(key)));

  const choices = { ...chosenOptions(rendered.application.name), ...jobs, isPreview };
  const plan = await target.plan({ ...rendered, project }, choices);
  if (plan.ownership?.isTakeover) await warnOfTakeover(plan);
  stopGathering();
  return { plan, steps, waiting, foundFailing: (await found)?.some(({ state }) => state === 'failed') };
}

/** What `restart: "no"` has let end is a job too, though the file does not tell it from a server. */
function jobChoices(
  project: Project,
  keys: readonly string[],
  healthOf: (key: string) => Health | undefined,
): DeployChoices {
  const active = keys.filter((key) => !isOff(project.services.get(key) ?? {}));
  const done = active.filter((key) => isJob(project, key) || healthOf(key)?.state === 'completed');
  const skippedJobs = new Set(isOn(VARIABLES.skipJobs) ? done : []);
  const hasFailed = (health?: Health) => health?.state === 'failed' && health.graceMs === undefined;
  return {
    skippedJobs,
    failedJobs: new Set(active.filter((key) => hasFailed(healthOf(key)) && !skippedJobs.has(key))),
  };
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
