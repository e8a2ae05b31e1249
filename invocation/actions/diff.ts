import { StowageError } from '../../src/base/errors.ts';
import { printable } from '../../src/base/text/printable.ts';
import {
  CHANGES_SEPARATOR,
  CHANGES_STATUS,
  CONTEXT_FILE,
  KUBECONFIG_FILE,
  VARIABLES,
} from '../../src/package/installer/contract.ts';
import { planDeployment } from '../deployment.ts';
import { isOn, readInput } from '../inputs.ts';
import type { Orchestrator, RenderedApp } from '../orchestrator.ts';
import { print, problemRedactor, warn } from '../output.ts';
import { changesNothing } from '../plan.ts';
import type { Change } from '../preview/change.ts';
import { loadRenderedApp } from '../rendered-app.ts';
import { chosenOrchestrator, loadTarget, openTarget } from '../target.ts';

/** Prints what an install or an upgrade would do, and does none of it. */
export async function diff(): Promise<void> {
  const wanted = await loadRenderedApp();
  await compareWith(await openTarget(), wanted);
}

/** The same for CNAB's stateless action, for which a client need not send the target. */
export async function dryRun(): Promise<void> {
  const wanted = await loadRenderedApp();
  process.env.CNAB_INSTALLATION_NAME ||= wanted.application.name;
  const installation = process.env.CNAB_INSTALLATION_NAME;
  const orchestrator = chosenOrchestrator();
  const target = await openTarget().catch((error: unknown) => {
    const isNamed = readInput(CONTEXT_FILE) || readInput(KUBECONFIG_FILE) || process.env.DOCKER_HOST;
    if (isNamed || !(error instanceof StowageError)) throw error;
    warn({
      message: `this is the plan of a first install, checked against no cluster: ${error.problems[0].message}`,
      hint: "To compare with what is live, send the target's credential.",
    });
  });
  if (target) return compareWith(target, wanted);
  const { previewInstall } = await loadTarget(orchestrator);
  await show(previewInstall(wanted, installation));
}

async function compareWith(target: Orchestrator, wanted: RenderedApp): Promise<void> {
  const { plan } = await planDeployment(target, wanted, { isPreview: true });
  for (const remark of plan.remarks?.() ?? []) print(`Note: ${printable(remark)}\n`);
  await show(changesNothing(plan) ? [] : (plan.changes?.() ?? []));
}

async function show(changes: readonly Change[]): Promise<void> {
  const { formatPreview, listChanges } = await import('../preview/format.ts');
  const redactor = problemRedactor();
  const mask = (text: string) => redactor.text(text);
  if (changes.length === 0) print(`No changes: ${process.env.CNAB_INSTALLATION_NAME} is up to date\n`);
  else print(formatPreview(changes, { color: isOn(VARIABLES.color), mask }));
  // Each value is masked by itself. `print` would mask the JSON as a whole, and could break its syntax.
  if (isOn(VARIABLES.listChanges)) process.stdout.write(CHANGES_SEPARATOR + JSON.stringify(listChanges(changes, mask)));
  if (changes.length > 0 && isOn(VARIABLES.exitCode)) process.exitCode = CHANGES_STATUS;
}
