import { StowageError } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { runOperation } from '../../cnab/action/run.ts';
import { appliesTo, type Bundle, isModifying } from '../../cnab/bundle/bundle.ts';
import { ACTION_NAMES, CREDENTIAL_NAMES, declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { type Claim, newClaim } from '../../cnab/claims/claim.ts';
import { isSecretOutput } from '../../cnab/claims/output.ts';
import type { Status } from '../../cnab/claims/result.ts';
import type { Host } from '../host.ts';
import { accessOf, type CredentialOptions, givenCredentials } from '../inputs/credentials.ts';
import { placeAgain } from '../inputs/placement.ts';
import { prepare } from '../installer/prepare.ts';
import { requireInstallation } from '../records/state.ts';
import { settleInterrupted } from '../recovery/recover.ts';

interface StatusOptions extends CredentialOptions {
  readonly json?: boolean;
}

/** The action that reports, and the output that holds the report if it is not printed. */
interface Way {
  readonly action: string;
  readonly output?: string;
}

/** Lets the installer print the state. It changes nothing, so it leaves no claim to hide the last real action. */
export async function status(host: Host, installation: string, options: StatusOptions): Promise<void> {
  await settleInterrupted(host, installation);
  const { current, last } = await requireInstallation(host, installation);
  const { bundle, bundleReference, custom } = current;
  if (last) await warnOfFailure(host, last);
  const { action, output } = requireWay(bundle, options);
  const format = declaredName(bundle.parameters, PARAMETER_NAMES.statusFormat);
  const parameters = { ...current.parameters, ...(format && { [format]: options.json ? 'json' : 'table' }) };
  const claim = newClaim({ installation, action, bundle, bundleReference, parameters, custom }, last);
  const { kubernetes } = await placeAgain(host, current, options);
  const credentials = await givenCredentials(bundle, options, { host, action });
  const pending = { claim, credentials, access: accessOf(options), cluster: kubernetes?.cluster };
  const { operation, execution } = await prepare(host, pending);
  const { stdout, stderr } = execution.streams;
  const streams = { stdout: output ? stderr : stdout, stderr };
  const report = (await runOperation(operation, { ...execution, streams })).get(output ?? '')?.toString();
  if (report) stdout(Buffer.from(`${(execution.redactor?.text(report) ?? report).trimEnd()}\n`));
}

const MISHAPS: Partial<Record<Status, string>> = {
  failed: 'failed',
  canceled: 'was canceled',
  unknown: 'was interrupted',
};

/** What is live can look well, or merely empty, after an action that did not get through. */
async function warnOfFailure({ claims, reporter }: Host, { id, action, installation }: Claim): Promise<void> {
  const result = await claims.findLastResult(id);
  const mishap = result && MISHAPS[result.status];
  if (!mishap) return;
  reporter.warn({
    message: `the last action on "${installation}", ${action}, ${mishap}`,
    hint: `See "docker-app history ${installation}".`,
  });
}

function requireWay(bundle: Bundle, { json }: StatusOptions): Way {
  const action = declaredName(bundle.actions, ACTION_NAMES.status);
  const way = json ? wayToJson(bundle, action) : action && { action };
  if (!way) {
    throw new StowageError(`bundle "${bundle.name}" cannot report its status${json ? ' as JSON' : ''}`, {
      hint: '"docker-app list" shows the result of its last action.',
    });
  }
  if (!isModifying(bundle, way.action)) return way;
  throw new StowageError(`the action "${way.action}" of bundle "${bundle.name}" modifies the installation`, {
    hint: `Run it with "docker-app invoke", which records it.`,
  });
}

/** By our own parameter, by the output that CNAB 1.1 names, or by the action that CNAB 1.0 named. */
function wayToJson(bundle: Bundle, action: string | undefined): Way | undefined {
  if (action && declaredName(bundle.parameters, PARAMETER_NAMES.statusFormat)) return { action };
  const output = own(bundle.outputs, 'status');
  if (action && output && appliesTo(output, action) && !isSecretOutput(bundle, 'status')) {
    return { action, output: 'status' };
  }
  // Docker App gave that action another shape.
  const early = declaredName(bundle.actions, ACTION_NAMES.serviceList);
  return early && !declaredName(bundle.credentials, CREDENTIAL_NAMES.context) ? { action: early } : undefined;
}
