import { errorMessage, StowageError } from '../../base/errors.ts';
import type { Credentials } from '../../cnab/action/operation.ts';
import { recordOperation } from '../../cnab/action/run.ts';
import { declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { type Claim, newClaim } from '../../cnab/claims/claim.ts';
import { DamagedRecordError } from '../../cnab/claims/errors.ts';
import { newResult } from '../../cnab/claims/result.ts';
import type { Host } from '../host.ts';
import { accessOf, type CredentialOptions, givenCredentials } from '../inputs/credentials.ts';
import { settleParameters } from '../inputs/output-values.ts';
import { placeAgain } from '../inputs/placement.ts';
import { chooseTypedValues, namesGiven } from '../inputs/typed-values.ts';
import { recordedValues, type ValueOptions } from '../inputs/values.ts';
import { gatherInputs, withDriver } from '../installer/prepare.ts';
import { type Revision, revisionOf } from '../records/history.ts';
import { requireInstallation } from '../records/state.ts';
import { asCustom, notesOf } from '../store/notes.ts';

export interface UninstallOptions
  extends CredentialOptions,
    Omit<ValueOptions, 'orchestrator' | 'kubernetesNamespace'> {
  /** Give the installation up even if its installer fails or is gone. A wrong or missing input still stops it. */
  readonly force?: boolean;
  /** Give the installation up without running its installer. */
  readonly forget?: boolean;
  /** Also delete the data in named volumes, even after an uninstall that kept them. */
  readonly volumes?: boolean;
}

/** Uninstalls, for whoever holds the lock. The undoing of an install gives the credentials that it has read. */
export async function remove(
  host: Host,
  installation: string,
  options: UninstallOptions,
  credentials?: Credentials,
): Promise<Revision> {
  return (await prepareRemoval(host, installation, options, { credentials, isAuxiliary: credentials !== undefined }))();
}

/** Throws what an uninstall would be refused for, and otherwise gives the function that carries it out. */
export async function prepareRemoval(
  host: Host,
  installation: string,
  options: UninstallOptions,
  given: { readonly credentials?: Credentials; readonly isAuxiliary?: boolean },
): Promise<() => Promise<Revision>> {
  const { force, volumes } = options;
  const { current, last } = await requireInstallation(host, installation, { force, evenIfRemoved: volumes });
  const { bundle, bundleReference } = current;
  const custom = options.driver ? asCustom({ ...notesOf(current), driver: options.driver }) : current.custom;
  const removal = declaredName(bundle.parameters, PARAMETER_NAMES.removeVolumes);
  if (options.volumes && !removal)
    throw new StowageError(`bundle "${bundle.name}" does not take --volumes`, { code: 'invalid-value' });
  const { values, chosen, overridden } = await valuesFor(host, current, options, removal);
  const parameters = { ...current.parameters, ...values, ...(removal && { [removal]: options.volumes === true }) };
  const claim = newClaim({ installation, action: 'uninstall', bundle, bundleReference, parameters, custom }, last);
  if (options.forget) return () => giveUp(host, claim, 'its installer was not run, as --forget asks');

  const isForced = () => force && !host.cancellation?.().aborted;
  const passOver = (error: unknown) => {
    host.reporter.warn({ message: errorMessage(error) });
    return giveUp(host, claim, errorMessage(error));
  };
  try {
    const { kubernetes } = await placeAgain(host, current, options, { bundle, chosen });
    const credentials = given.credentials ?? (await givenCredentials(bundle, options, { host, action: claim.action }));
    const action = { claim, overridden, credentials, access: accessOf(options), cluster: kubernetes?.cluster, force };
    const inputs = await gatherInputs(host, { ...action, isAuxiliary: given.isAuxiliary });
    const run = async () => {
      const { operation, execution } = await withDriver(host, action, inputs);
      await recordOperation(host.claims, claim, operation, execution);
      return revisionOf(claim);
    };
    return () => run().catch((error: unknown) => (isForced() ? passOver(error) : Promise.reject(error)));
  } catch (error) {
    if (!isForced()) throw error;
    if (!(error instanceof DamagedRecordError)) throw notForced(error);
    return () => passOver(error);
  }
}

/** What is set just now, and what only an uninstall requires. Recorded values are not checked again. */
async function valuesFor(host: Host, current: Claim, options: UninstallOptions, removal: string | undefined) {
  const { installation, bundle } = current;
  const action = 'uninstall';
  const kept = new Map([...recordedValues(current)].filter(([name]) => name !== removal));
  const chosen = await chooseTypedValues(bundle, kept, options, host.reporter.warn, { host, action });
  const overridden = namesGiven(chosen, kept);
  // An earlier uninstall may have been forced through without a value, and its volumes must still be able to go.
  const needsAll = !options.force && !(options.volumes && current.action === 'uninstall');
  const open = Object.entries(bundle.parameters ?? {}).filter(
    ([name, { required }]) =>
      overridden.has(name) || (required && needsAll && !Object.hasOwn(current.parameters ?? {}, name)),
  );
  const request = { installation, action, bundle: { ...bundle, parameters: Object.fromEntries(open) } };
  const values = open.length > 0 ? await settleParameters(host, request, chosen, overridden) : {};
  return { values, chosen, overridden };
}

async function giveUp({ claims, reporter }: Host, claim: Claim, message: string): Promise<Revision> {
  const outcome = { status: 'failed', message, custom: asCustom({ forced: true }) } as const;
  await claims.saveClaim(claim);
  await claims.saveResult(newResult(claim, outcome, await claims.findLastResult(claim.id)));
  reporter.warn({
    message: `"${claim.installation}" is recorded as uninstalled, but parts of it may still be running`,
  });
  return revisionOf(claim);
}

/** A forgotten flag must not cost the record of what is still running. */
function notForced(error: unknown): unknown {
  if (!(error instanceof StowageError)) return error;
  const [first, ...others] = error.problems;
  const wayOut = {
    message: '--force does not pass over a wrong or missing input',
    hint: 'To give the installation up and leave all of it running, use --forget.',
  };
  return new StowageError(first.message, { ...first, others: [...others, wayOut], cause: error });
}
