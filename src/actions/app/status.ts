import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { keepingStdout } from '../../cnab/action/driver.ts';
import { execute } from '../../cnab/action/execute.ts';
import { tryParseJson } from '../../cnab/action/json-text.ts';
import { appliesTo, type Bundle, isModifying } from '../../cnab/bundle/bundle.ts';
import { mayHaveDependencies } from '../../cnab/bundle/extensions.ts';
import { ACTION_NAMES, CREDENTIAL_NAMES, declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { type Claim, newClaim } from '../../cnab/claims/claim.ts';
import { isSecretOutput } from '../../cnab/claims/output.ts';
import type { Status } from '../../cnab/claims/result.ts';
import { CHANGES_STATUS } from '../../package/installer/contract.ts';
import { type StatusReport, statusSchema } from '../../package/installer/reports.ts';
import type { DependencyStatus } from '../deploy/dependencies/status.ts';
import { HeadStart } from '../drivers/head-start.ts';
import type { Host } from '../host.ts';
import { accessOf, type CredentialOptions, givenCredentials } from '../inputs/credentials.ts';
import { placeAgain } from '../inputs/placement.ts';
import { type PendingAction, prepare } from '../installer/prepare.ts';
import { requireInstallation } from '../records/state.ts';
import { settleInterrupted } from '../recovery/recover.ts';

export interface StatusOptions extends CredentialOptions {
  /** What the installer is to print. By default it is `json` if the bundle can give that. */
  readonly format?: 'table' | 'json';
  /** Insist on `ready`: a bundle that cannot tell is refused. */
  readonly exitCode?: boolean;
}

export interface InstallationStatus {
  /** Whether all is as it was installed, and healthy. It is there with a report, or with `exitCode`. */
  readonly ready?: boolean;
  /** Absent unless the installer printed JSON in the shape that CNAB gives to a status. */
  readonly report?: StatusReport;
  /** What the installer printed, with secrets masked. */
  readonly text: string;
  /** Present if the bundle has any. One that is not ready makes the whole not ready. */
  readonly dependencies?: readonly DependencyStatus[];
}

/** The action that reports, and the output that holds the report if it is not printed. */
interface StatusAction {
  readonly action: string;
  readonly output?: string;
}

/** Asks the installer for the state. It changes nothing, so it leaves no claim to hide the last real action. */
export async function status(host: Host, installation: string, options: StatusOptions): Promise<InstallationStatus> {
  await settleInterrupted(host, installation);
  const { current, last } = await requireInstallation(host, installation);
  const itself = () => {
    const headStart = new HeadStart();
    headStart.begin(host.env, current, options);
    return readStatus({ ...host, headStart }, { current, last }, options).finally(() => headStart.end());
  };
  const { bundle } = current;
  if (!mayHaveDependencies(bundle)) return itself();
  const { withDependencyStatus } = await import('../deploy/dependencies/status.ts');
  const hasOwn = declaredName(bundle.actions, ACTION_NAMES.status) || jsonActionOf(bundle);
  const isAsked = hasOwn || options.exitCode || options.format === 'json';
  return withDependencyStatus(host, current, options, { itself: isAsked ? itself : undefined, dependency: status });
}

interface Claims {
  readonly current: Claim;
  readonly last?: Claim;
}

async function readStatus(host: Host, { current, last }: Claims, options: StatusOptions): Promise<InstallationStatus> {
  const { bundle } = current;
  if (last) await warnOfFailure(host, last);
  const json = options.format ? options.format === 'json' : jsonActionOf(bundle) !== undefined;
  const { kubernetes } = await placeAgain(host, current, options);
  const ask = async (how: Question) => {
    const { action } = statusActionOf(bundle, how.json);
    const credentials = await givenCredentials(bundle, options, { host, action });
    const pending = { credentials, access: accessOf(options), cluster: kubernetes?.cluster };
    return askInstaller(host, { current, last }, pending, how);
  };
  if (!options.exitCode) return ask({ json });
  const parameter = own(bundle.parameters, PARAMETER_NAMES.exitCode[0]);
  if (parameter && appliesTo(parameter, statusActionOf(bundle, json).action)) return ask({ json, exitCode: true });

  // Any other installer tells only in JSON whether all is ready.
  const reported = await ask({ json: true, isQuiet: !json });
  if (reported.report) return json ? reported : { ...(await ask({ json })), ready: reported.ready };
  throw new StowageError(`bundle "${bundle.name}" does not say whether it is ready`, {
    hint: 'Leave --exit-code out.',
  });
}

interface Question {
  readonly json: boolean;
  readonly exitCode?: boolean;
  readonly isQuiet?: boolean;
}

async function askInstaller(
  host: Host,
  { current, last }: Claims,
  pending: Omit<PendingAction, 'claim'>,
  { json, exitCode = false, isQuiet }: Question,
): Promise<InstallationStatus> {
  const { installation, bundle, bundleReference, custom } = current;
  const { action, output } = statusActionOf(bundle, json);
  const format = declaredName(bundle.parameters, PARAMETER_NAMES.statusFormat);
  const parameters = {
    ...current.parameters,
    ...(format && { [format]: json ? 'json' : 'table' }),
    ...(exitCode && { [PARAMETER_NAMES.exitCode[0]]: true }),
  };
  const claim = newClaim({ installation, action, bundle, bundleReference, parameters, custom }, last);
  const { operation, execution } = await prepare(host, { ...pending, claim, isAuxiliary: isQuiet });
  const kept = keepingStdout(isQuiet ? { ...execution.streams, stdout: () => {} } : execution.streams);
  const { stdout, stderr } = kept.streams;
  const streams = { stdout: output ? stderr : stdout, stderr };
  const { outputs, error, exitStatus } = await execute(operation, { ...execution, streams });
  if (error && !(exitCode && exitStatus === CHANGES_STATUS)) throw error;
  const written = outputs.get(output ?? '')?.toString();
  if (written) stdout(Buffer.from(`${(execution.redactor?.text(written) ?? written).trimEnd()}\n`));
  const text = kept.printed();
  const parsed = v.safeParse(statusSchema, tryParseJson(text));
  const report = parsed.success ? parsed.output : undefined;
  return { ready: exitCode ? !error : report && report.status === 'Ready', report, text };
}

const UNSUCCESSFUL: Partial<Record<Status, string>> = {
  failed: 'failed',
  canceled: 'was canceled',
  unknown: 'was interrupted',
};

/** What is live can look well, or merely empty, after an action that did not get through. */
async function warnOfFailure({ claims, reporter }: Host, { id, action, installation }: Claim): Promise<void> {
  const result = await claims.findLastResult(id);
  const ending = result && UNSUCCESSFUL[result.status];
  if (!ending) return;
  reporter.warn({
    message: `the last action on "${installation}", ${action}, ${ending}`,
    hint: `See "docker-app history ${installation}".`,
  });
}

function statusActionOf(bundle: Bundle, json: boolean): StatusAction {
  const action = declaredName(bundle.actions, ACTION_NAMES.status);
  const chosen = json ? jsonActionOf(bundle) : action && { action };
  if (!chosen) {
    throw new StowageError(`bundle "${bundle.name}" cannot report its status${json ? ' as JSON' : ''}`, {
      hint: '"docker-app list" shows the result of its last action.',
    });
  }
  if (!isModifying(bundle, chosen.action)) return chosen;
  throw new StowageError(`the action "${chosen.action}" of bundle "${bundle.name}" modifies the installation`, {
    hint: `Run it with "docker-app invoke", which records it.`,
  });
}

/** JSON is asked for by our own parameter, by the output that CNAB 1.1 names, or by the action that CNAB 1.0 named. */
function jsonActionOf(bundle: Bundle): StatusAction | undefined {
  const action = declaredName(bundle.actions, ACTION_NAMES.status);
  if (action && declaredName(bundle.parameters, PARAMETER_NAMES.statusFormat)) return { action };
  const output = own(bundle.outputs, 'status');
  if (action && output && appliesTo(output, action) && !isSecretOutput(bundle, 'status')) {
    return { action, output: 'status' };
  }
  // Docker App's bundles, known by their context credential, print something else under that action's name.
  const early = declaredName(bundle.actions, ACTION_NAMES.serviceList);
  return early && !declaredName(bundle.credentials, CREDENTIAL_NAMES.context) ? { action: early } : undefined;
}
