import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { keepingStdout } from '../../cnab/action/driver.ts';
import { type Execution, execute, type Outcome } from '../../cnab/action/execute.ts';
import { tryParseJson } from '../../cnab/action/json-text.ts';
import type { Operation } from '../../cnab/action/operation.ts';
import { isModifying } from '../../cnab/bundle/bundle.ts';
import { ACTION_NAMES, declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { type Claim, newClaim } from '../../cnab/claims/claim.ts';
import { CHANGES_SEPARATOR, CHANGES_STATUS, VARIABLES } from '../../package/installer/contract.ts';
import { ownInvocationImage } from '../../package/installer/labels.ts';
import { changesSchema, type PlannedChange } from '../../package/installer/reports.ts';
import type { Host } from '../host.ts';
import type { PerActionOptions } from '../inputs/per-action.ts';
import { type PendingAction, prepare } from '../installer/prepare.ts';

/** What a deploy would do. */
export interface Plan {
  /** Whether anything would change. It is absent if the bundle's installer cannot tell. */
  readonly changed?: boolean;
  /** Absent unless the bundle was made from a package, by Stowage 0.2 or later. */
  readonly changes?: readonly PlannedChange[];
  /** What the installer printed, with secrets masked. */
  readonly text: string;
}

/** Asks the installer what the action would do. What it prints goes to the reporter too. */
export async function preview(
  host: Host,
  real: PendingAction,
  last: Claim | undefined,
  { exitCode }: Pick<PerActionOptions, 'exitCode'>,
): Promise<Plan> {
  const { installation, bundle, bundleReference, parameters, custom } = real.claim;
  const action = declaredName(bundle.actions, [...ACTION_NAMES.diff, ...ACTION_NAMES.dryRun]);
  if (!action) {
    throw new StowageError(`bundle "${bundle.name}" has no preview, as it has no action "${ACTION_NAMES.dryRun[0]}"`, {
      hint: 'If it was made from a package, bundle that again.',
    });
  }
  if (isModifying(bundle, action)) {
    throw new StowageError(`the action "${action}" of bundle "${bundle.name}" modifies the installation`, {
      hint: 'It cannot serve as a preview.',
    });
  }
  const claim = newClaim({ installation, action, bundle, bundleReference, parameters, custom }, last);
  const { operation, execution } = await prepare(host, { ...real, claim, exactBuild: true });
  return ownInvocationImage(bundle)
    ? askOwnInstaller(operation, execution)
    : askAnyInstaller(operation, execution, exitCode);
}

/** Ours may append its changes to the text, so its output is held back until the two can be parted. */
async function askOwnInstaller(operation: Operation, execution: Execution): Promise<Plan> {
  const exitCode = declaredName(operation.bundle.parameters, PARAMETER_NAMES.exitCode) !== undefined;
  const environment = new Map(operation.environment).set(VARIABLES.listChanges, 'true');
  if (exitCode) environment.set(VARIABLES.exitCode, 'true');
  const chunks: Buffer[] = [];
  const outcome = await execute(
    { ...operation, environment },
    { ...execution, document: (chunk) => void chunks.push(chunk) },
  );

  const mask = (text: string) => execution.redactor?.text(text) ?? text;
  const [printed = '', json] = Buffer.concat(chunks).toString().split(CHANGES_SEPARATOR);
  const text = mask(printed);
  if (text) execution.streams.stdout(Buffer.from(text));
  const changed = hasChanges(outcome, exitCode);
  const listed = v.safeParse(changesSchema, json && tryParseJson(json));
  return { changed, changes: listed.success ? listed.output.map((change) => masked(change, mask)) : undefined, text };
}

async function askAnyInstaller(operation: Operation, execution: Execution, exitCode = false): Promise<Plan> {
  const { streams, printed } = keepingStdout(execution.streams);
  const changed = hasChanges(await execute(operation, { ...execution, streams }), exitCode);
  return { changed, text: printed() };
}

/** Throws if the preview failed. Only an installer that was asked with `exitCode` tells whether it found changes. */
function hasChanges({ status, exitStatus, error }: Outcome, exitCode: boolean): boolean | undefined {
  if (exitCode && status === 'failed' && exitStatus === CHANGES_STATUS) return true;
  if (error) throw error;
  return exitCode ? false : undefined;
}

/** This machine knows secrets that the installer was not given, such as earlier outputs. */
const masked = (change: PlannedChange, mask: (text: string) => string): PlannedChange => ({
  ...change,
  name: mask(change.name),
  effect: change.effect && mask(change.effect),
  fields: change.fields.map(({ verb, path, before, after }) => ({
    verb,
    path: mask(path),
    before: before && mask(before),
    after: after && mask(after),
  })),
});
