import { canonicalJson } from '../../../base/json/canonical.ts';
import { parameterSources, wiredParameters } from '../../../cnab/bundle/parameter-sources.ts';
import { ACTION_NAMES, declaredName } from '../../../cnab/bundle/well-known.ts';
import type { Claim } from '../../../cnab/claims/claim.ts';
import { isPerAction } from '../../inputs/per-action.ts';
import { blaming } from '../../share/dependencies/resolve.ts';
import { type Plan, preview } from '../preview.ts';
import { completeStep } from './complete.ts';
import { type Application, inRunningOrder, planDeploy, type Step } from './plan.ts';
import { readPassed } from './values.ts';

/** The plan of each dependency and then the application's, each under a heading. It takes no lock. */
export async function previewWithDependencies(application: Application): Promise<Plan> {
  const root = await planDeploy(application, async (host) => host);
  const plans: Plan[] = [];
  for (const step of inRunningOrder(root)) plans.push(await previewStep(step).catch(blaming(step.path)));
  const changed =
    plans.some((plan) => plan.changed) || (plans.every((plan) => plan.changed === false) ? false : undefined);
  return { changed, changes: plans.at(-1)?.changes, text: plans.map(({ text }) => text).join('') };
}

async function previewStep(step: Step): Promise<Plan> {
  const { host, state, path, draft, inputs } = step;
  const { installation, action, bundle } = draft.claim;
  const say = (line: string) => {
    host.reporter.stdout(Buffer.from(`${line}\n`));
    return `${line}\n`;
  };
  const heading = say(
    `Would ${action} ${path && 'the dependency '}"${installation}": ${bundle.name} (${bundle.version})`,
  );
  if (await lacksOutputs(step)) {
    return { changed: true, text: heading + say('Its plan depends on outputs that do not exist yet.') };
  }
  const pending = await completeStep(step);
  if (!declaredName(bundle.actions, [...ACTION_NAMES.diff, ...ACTION_NAMES.dryRun])) {
    const changed = !state.deployed || settingsOf(state.deployed) !== settingsOf(pending.claim);
    const verdict = changed ? 'Its bundle or its values are new' : 'Its bundle and its values stay the same';
    return { changed, text: heading + say(`${verdict}, and it has no preview of its own.`) };
  }
  const plan = await preview(host, pending, state.last, inputs.rollout);
  return { ...plan, text: heading + plan.text };
}

async function lacksOutputs({ host, draft, late, dependencies }: Step): Promise<boolean> {
  const wired = [...wiredParameters(draft.claim.bundle)].filter(([name]) => draft.awaited.has(name));
  if (wired.some(([, { dependency }]) => !dependencies.get(dependency)?.state.deployed)) return true;
  for (const passed of [late.parameters, late.credentials]) {
    if ((await readPassed(host, passed)).size < passed.size) return true;
  }
  return false;
}

/** A value that comes from the bundle's own last output, such as its state, is no setting. */
function settingsOf({ bundle, parameters = {} }: Claim): string {
  const sources = parameterSources(bundle);
  const isSetting = (name: string) => !isPerAction(name) && !sources.get(name)?.some(({ dependency }) => !dependency);
  return canonicalJson([bundle, Object.fromEntries(Object.entries(parameters).filter(([name]) => isSetting(name)))]);
}
