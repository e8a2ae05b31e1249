import { type JsonObject, mapValues, own } from '../../base/json/value.ts';
import type { Cluster, Credential, Login } from '../../clients/kubernetes/cluster.ts';
import type { Driver } from '../../cnab/action/driver.ts';
import { buildOperation, type Credentials, type Operation } from '../../cnab/action/operation.ts';
import { redactorFor } from '../../cnab/action/redact.ts';
import type { Execution } from '../../cnab/action/run.ts';
import { checkRunnable } from '../../cnab/action/runnable.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { followsPorter } from '../../cnab/bundle/porter.ts';
import { CONTENT_LABEL, CREDENTIAL_NAMES, declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { KUBECONFIG_FILE, UNVERIFIED_STATUS } from '../../package/installer/contract.ts';
import { ownInvocationImage } from '../../package/installer/labels.ts';
import { findInstallerImage, keepInstallerImage } from '../drivers/installer-image.ts';
import type { RenewFiles } from '../drivers/renewal.ts';
import type { Host } from '../host.ts';
import { type AccessOptions, registryLogins } from '../inputs/credentials.ts';
import { idleAccessFlags } from '../inputs/idle-flags.ts';
import { earlierSecrets, sourcedValues } from '../inputs/output-values.ts';
import { dependencyBundles } from '../records/dependencies.ts';
import { noteOutputKey } from '../records/output-key.ts';
import { identityValues } from '../records/receipts.ts';
import { isDeployment } from '../records/state.ts';
import { trackInstaller } from '../recovery/running-installers.ts';
import { notesOf } from '../store/notes.ts';
import { admitRecorded } from '../trust/admit.ts';
import { withActualSocket } from './access.ts';
import { grantFor } from './grant.ts';
import { runToolHints } from './hints.ts';
import { forPorterRuntime } from './porter.ts';

/** An action whose installer has not run, and whose claim is not recorded yet. */
export interface PendingAction {
  readonly claim: Claim;
  /** Those that the user gave. The way to the target is added to them. */
  readonly credentials: Credentials;
  readonly access: AccessOptions;
  readonly cluster?: Cluster;
  /** The parameters that the user set for this very action, which no output replaces. */
  readonly overridden?: ReadonlySet<string>;
  /** Makes do without earlier outputs that cannot be decrypted. */
  readonly force?: boolean;
  /** The action depends on the package's content, as an install and an upgrade always do. */
  readonly exactBuild?: boolean;
  /** It serves another action of the same command, and only that one warns of the command's flags. */
  readonly isAuxiliary?: boolean;
  /** The bundles of its dependencies, if it has no installation whose records would tell. */
  readonly dependencies?: ReadonlyMap<string, Bundle>;
  /** This command has held the bundle to the trust policy already. Otherwise the one in the claim is. */
  readonly isAdmitted?: boolean;
}

interface Prepared {
  readonly operation: Operation;
  readonly execution: Execution;
}

/** Gathers all that a claim's action needs. Whatever can fail before the installer starts fails here, unrecorded. */
export async function prepare(host: Host, action: PendingAction): Promise<Prepared> {
  return withDriver(host, action, await gatherInputs(host, action));
}

type Inputs = Awaited<ReturnType<typeof gatherInputs>>;

/** The half of `prepare` that depends on what the user gives. */
export async function gatherInputs(host: Host, pending: PendingAction) {
  const { claim, cluster, access: options, overridden, force } = pending;
  if (!pending.isAdmitted) await admitRecorded(host, claim);
  const { bundle } = claim;
  const { relocation, driver: recorded } = notesOf(claim);
  const driverName = options.driver ?? recorded;
  checkRunnable(bundle);
  const grantWith = (credential?: Credential) =>
    grantFor(host, claim, { ...options, driver: driverName }, cluster && { ...cluster, ...credential });
  const first = await cluster?.login?.current();
  const { target, access: granted } = grantWith(first);

  const credentials = new Map(pending.credentials);
  // A context or a kubeconfig that the user gives may lead anywhere.
  const namesTarget = [...CREDENTIAL_NAMES.context, ...CREDENTIAL_NAMES.kubeconfig].some((name) =>
    credentials.has(name),
  );
  const access = namesTarget ? { ...granted, socketSuffices: false } : granted;
  const isGranted = target && !credentials.has(target[0]);
  if (isGranted) credentials.set(...target);
  const renew =
    isGranted && cluster?.login && first
      ? kubeconfigRenewal(cluster.login, first, (next) => grantWith(next).target?.[1])
      : undefined;
  const loginsName = declaredName(bundle.credentials, CREDENTIAL_NAMES.registryLogins);
  const takesLogins = loginsName && !credentials.has(loginsName);
  const logins = takesLogins && options.withRegistryAuth ? await registryLogins(host, claim) : {};
  if (takesLogins) credentials.set(loginsName, Buffer.from(JSON.stringify(logins)));
  if (!pending.isAuxiliary) for (const warning of idleAccessFlags(pending, logins)) host.reporter.warn(warning);

  const sourced = mapValues(
    Object.fromEntries(await sourcedValues(host, claim, overridden, force)),
    ({ value }) => value,
  );
  const parameters = { ...claim.parameters, ...sourced };
  const filledIn = { ...dockerAppValues(bundle, parameters, options), ...(await identityValues(host, claim)) };
  const completed = { ...claim, parameters: { ...parameters, ...filledIn } };
  const built = buildOperation(completed, credentials, relocation);
  const hints = ownInvocationImage(bundle) ? runToolHints(host, claim) : [];
  const operation = followsPorter(bundle)
    ? forPorterRuntime(built, claim, pending.dependencies ?? (await dependencyBundles(host, claim, force)))
    : { ...built, environment: new Map([...built.environment, ...hints]) };
  const redactor = redactorFor(completed, new Map([...credentials, ...(await earlierSecrets(host, claim))]));
  return { operation, redactor, access, renew, driverName };
}

/** The parameters that Docker App's own installers expect their client to fill in. */
function dockerAppValues(bundle: Bundle, given: JsonObject, { withRegistryAuth = false }: AccessOptions): JsonObject {
  // They use the logins only when this one says so.
  const sharing = declaredName(bundle.parameters, PARAMETER_NAMES.shareRegistryCredentials);
  // That of v0.9 parses this one as JSON, although its default is empty.
  const args = declaredName(bundle.parameters, ['com.docker.app.args']);
  return { ...(sharing && { [sharing]: withRegistryAuth }), ...(args && !own(given, args) && { [args]: '{}' }) };
}

/** The installer asks when the credential that it got last has expired. */
function kubeconfigRenewal(
  login: Login,
  first: Credential,
  exported: (next: Credential) => Buffer | undefined,
): RenewFiles {
  let handed = first;
  return async () => {
    // The store's client shares the login, and what it has fetched meanwhile may have expired too.
    await login.renew(handed);
    handed = await login.current();
    const kubeconfig = exported(handed);
    return new Map(kubeconfig && [[KUBECONFIG_FILE, kubeconfig]]);
  };
}

/** The half of `prepare` that finds the installer. */
export async function withDriver(host: Host, pending: PendingAction, inputs: Inputs): Promise<Prepared> {
  const { claim } = pending;
  const { operation, redactor } = inputs;
  const runningNote = () => noteOutputKey(host, claim);
  const driver =
    host.customDriver ??
    (inputs.driverName === 'local'
      ? await (await import('./local.ts')).localDriver(host, claim, inputs.renew)
      : await containerDriver(host, pending, inputs));
  const unknownStatus = ownInvocationImage(claim.bundle) && UNVERIFIED_STATUS;
  return {
    operation,
    execution: { driver, redactor, runningNote, unknownStatus, streams: host.reporter, signal: host.cancellation?.() },
  };
}

async function containerDriver(
  host: Host,
  { claim, exactBuild }: PendingAction,
  { operation, access, renew }: Inputs,
): Promise<Driver> {
  const { image } = operation;
  const { bundle, action } = claim;
  const { configFolder, env, reporter, signal } = host;
  const engine = await host.engine();
  const deploys = isDeployment(claim);
  const restore = async () => (await import('./build.ts')).restoreInstaller(host, bundle);
  const { progress, warn } = reporter;
  const search = { engine, configFolder, env, anyBuild: !deploys && !exactBuild, progress, warn, restore, signal };
  const found = await findInstallerImage(image, search);
  if (deploys) await keepInstallerImage(engine, image, found);
  if (deploys && !image.contentDigest && !image.image.includes('@') && !image.labels?.[CONTENT_LABEL]) {
    reporter.warn({ message: `the bundle has no contentDigest for ${image.image}, so that image is not verified` });
  }
  reporter.debug(`running ${action} in ${image.image} (${found.Id})`);
  const { ContainerDriver } = await import('../drivers/container.ts');
  const driver = new ContainerDriver(engine, found, await withActualSocket(host, access), renew);
  return { run: (...run) => trackInstaller(host, claim, () => driver.run(...run)) };
}
