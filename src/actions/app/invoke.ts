import { StowageError } from '../../base/errors.ts';
import { mapValues, own } from '../../base/json/value.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import type { Outputs } from '../../cnab/action/outputs.ts';
import { resolveParameters } from '../../cnab/action/parameters.ts';
import { type Execution, recordOperation, runOperation } from '../../cnab/action/run.ts';
import { BUILT_IN_ACTIONS, type Bundle, isStateless } from '../../cnab/bundle/bundle.ts';
import { followsPorter } from '../../cnab/bundle/porter.ts';
import { ACTION_NAMES } from '../../cnab/bundle/well-known.ts';
import { type Claim, newClaim } from '../../cnab/claims/claim.ts';
import type { Host } from '../host.ts';
import { accessOf, type CredentialOptions, givenCredentials } from '../inputs/credentials.ts';
import { settleParameters } from '../inputs/output-values.ts';
import { placeAgain } from '../inputs/placement.ts';
import { type RelocationOptions, readRelocation } from '../inputs/relocation.ts';
import { chooseTypedValues, namesGiven } from '../inputs/typed-values.ts';
import { recordedValues, type ValueOptions } from '../inputs/values.ts';
import { bundlePackage } from '../installer/build.ts';
import { prepare } from '../installer/prepare.ts';
import { requireInstallation } from '../records/state.ts';
import { exclusively } from '../recovery/lock-installation.ts';
import { resolveAll } from '../share/dependencies/resolve.ts';
import type { FetchOptions } from '../share/registries.ts';
import { type AppSource, resolveSource } from '../share/source.ts';
import { asCustom } from '../store/notes.ts';
import { admit } from '../trust/admit.ts';

export interface InvokeOptions extends ValueOptions, CredentialOptions, RelocationOptions, FetchOptions {
  readonly action: string;
  /** The package, bundle or reference whose stateless action to run, in place of an installation. */
  readonly application?: string;
}

interface InvokeBundleOptions extends InvokeOptions, Pick<Execution, 'document'> {
  /** The installation name that the installer is told. By default it is the bundle's. */
  readonly name?: string;
}

/** An action that succeeded. The claim of a stateless one is not recorded. */
export interface Invocation {
  readonly claim: Claim;
  readonly outputs: Outputs;
}

/** Runs a custom action with the installation's values. Those that `options` set hold for this action only. */
export async function invoke(
  host: Host,
  installation: string | undefined,
  options: InvokeOptions,
): Promise<Invocation> {
  const { action, application } = options;
  if ((installation === undefined) === (application === undefined)) {
    throw new StowageError('invoke takes either an installation or --app-name', { code: 'invalid-value' });
  }
  if (installation === undefined) return invokeBundle(host, await resolveSource(host, application, options), options);
  if (options.relocationMapping) {
    throw new StowageError('an installation keeps its relocation mapping', {
      code: 'invalid-value',
      hint: 'Change it with "upgrade".',
    });
  }
  const { current } = await requireInstallation(host, installation);
  checkAction(current.bundle, action);
  const run = (on: Host) => invokeInstalled(on, installation, options);
  return isStateless(current.bundle, action) ? run(host) : exclusively(host, installation, action, run);
}

async function invokeInstalled(host: Host, installation: string, options: InvokeOptions): Promise<Invocation> {
  const { action } = options;
  // Read again, now that no other action can come between.
  const { current, last } = await requireInstallation(host, installation);
  const { bundle, bundleReference, custom } = current;
  checkAction(bundle, action);
  const stateless = isStateless(bundle, action);

  const kept = recordedValues(current);
  const chosen = await chooseTypedValues(bundle, kept, options, host.reporter.warn, { host, action });
  const overridden = namesGiven(chosen, kept);
  const placement = stateless ? undefined : await placeAgain(host, current, options, { bundle, chosen });
  const parameters = await settleParameters(host, { installation, bundle, action }, chosen, overridden);
  const claim = newClaim({ installation, action, bundle, bundleReference, parameters, custom }, last);
  const cluster = placement?.kubernetes?.cluster;
  const credentials = await givenCredentials(bundle, options, { host, action });
  const pending = { claim, overridden, credentials, access: accessOf(options), cluster };
  const { operation, execution } = await prepare(host, pending);
  const running = stateless
    ? runOperation(operation, execution)
    : recordOperation(host.claims, claim, operation, execution);
  return { claim, outputs: await running };
}

/** Runs a stateless action of a bundle that need not be installed. */
export async function invokeBundle(host: Host, source: AppSource, options: InvokeBundleOptions): Promise<Invocation> {
  const { action, driver } = options;
  // No record is read or written, so it does not matter where they are kept.
  const admission = await admit({ ...host, clusterStore: undefined }, source);
  const bundle = source.bundle ?? (await bundlePackage(host, source.app, { driver }));
  checkAction(bundle, action);
  if (!isStateless(bundle, action)) {
    throw new StowageError(`the action "${action}" is not stateless, so it needs an installation`, {
      code: 'invalid-value',
      hint: `Run "docker-app invoke INSTALLATION --action ${action}".`,
    });
  }
  const chosen = await chooseTypedValues(bundle, new Map(), options, host.reporter.warn, { host, action });
  const parameters = await resolveParameters(
    DESCRIBING.includes(action) ? undemanding(bundle) : bundle,
    action,
    chosen,
  );
  const relocation = readRelocation(host, bundle, options) ?? source.relocation;
  admission.checkPlaces(relocation);
  const custom = asCustom({ relocation, driver });
  const claim = newClaim({ installation: options.name ?? bundle.name, action, bundle, parameters, custom });
  // An installation that happens to have the bundle's name lends it no outputs.
  const overridden = new Set(Object.keys(bundle.parameters ?? {}));
  const dependencies = followsPorter(bundle) ? await fetchDependencies(host, source, bundle, options) : undefined;
  const credentials = await givenCredentials(bundle, options, { host, action });
  const { operation, execution } = await prepare(host, {
    claim,
    overridden,
    dependencies,
    credentials,
    access: accessOf(options),
    isAdmitted: true,
  });
  return { claim, outputs: await runOperation(operation, { ...execution, document: options.document }) };
}

/** Porter's runtime reads their descriptions before any action. */
async function fetchDependencies(host: Host, source: AppSource, bundle: Bundle, options: FetchOptions) {
  const all = await resolveAll(host, bundle, [source], options);
  return new Map(
    all.filter(({ path, dependency }) => path === dependency.name).map((each) => [each.path, each.source.bundle]),
  );
}

/** People run these to learn which values a bundle needs. */
const DESCRIBING: readonly string[] = ['io.cnab.help', ...ACTION_NAMES.inspect];

/** The bundle with a parameter required only by the actions that its `applyTo` names. */
const undemanding = (bundle: Bundle): Bundle => ({
  ...bundle,
  parameters: mapValues(bundle.parameters, (parameter) =>
    parameter.applyTo?.length ? parameter : { ...parameter, required: false },
  ),
});

function checkAction({ name, actions }: Bundle, action: string): void {
  if (own(actions, action)) return;
  if (BUILT_IN_ACTIONS.includes(action)) {
    throw new StowageError(`"${action}" is not a custom action`, {
      code: 'invalid-value',
      hint: `Run "docker-app ${action}".`,
    });
  }
  const names = Object.keys(actions ?? {});
  throw new StowageError(`bundle "${name}" has no action "${action}"`, {
    code: 'not-found',
    hint: didYouMean(action, names) ?? `It has: ${names.join(', ') || 'none'}.`,
  });
}
