import { canonicalJson } from '../../base/json/canonical.ts';
import type { Credentials } from '../../cnab/action/operation.ts';
import type { GivenValue } from '../../cnab/action/parameters.ts';
import { checkRunnable } from '../../cnab/action/runnable.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { wiredParameters } from '../../cnab/bundle/parameter-sources.ts';
import { CREDENTIAL_NAMES, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { type Claim, newClaim } from '../../cnab/claims/claim.ts';
import type { BuildChoice } from '../build/options.ts';
import type { Host } from '../host.ts';
import { composeFilesChoice } from '../inputs/compose-files.ts';
import {
  type AccessOptions,
  accessOf,
  type CredentialOptions,
  type CredentialSources,
  givenCredentials,
} from '../inputs/credentials.ts';
import { type KeepOptions, keptFromParent, keptValues } from '../inputs/kept-values.ts';
import { settleParameters } from '../inputs/output-values.ts';
import {
  checkTimeout,
  isPerAction,
  type PerActionOptions,
  parameterFor,
  perActionValues,
  type Restoration,
  type RolloutOptions,
} from '../inputs/per-action.ts';
import { hasPlacement, placeAgain, placeNew } from '../inputs/placement.ts';
import { supplySecrets } from '../inputs/project-secrets.ts';
import { type RelocationOptions, readRelocation } from '../inputs/relocation.ts';
import { chooseTypedValues, namesGiven } from '../inputs/typed-values.ts';
import type { ValueOptions } from '../inputs/values.ts';
import type { PendingAction } from '../installer/prepare.ts';
import { type InstallationState, lastPlaced } from '../records/state.ts';
import type { FetchOptions } from '../share/registries.ts';
import type { AppSource } from '../share/source.ts';
import { asCustom, type DependencyNote, notesOf } from '../store/notes.ts';
import { admitSource } from '../trust/admit-source.ts';
import { openSourceBundle } from './source-bundle.ts';

/** The install or the upgrade that a request comes to. */
export interface Transition {
  readonly action: 'install' | 'upgrade';
  readonly installation: string;
  readonly source: AppSource;
  /** The claim whose values and relocation carry over. */
  readonly basis?: Claim;
  /** Set if the basis is an earlier revision that is being restored. */
  readonly restoring?: Restoration;
  /** The user's credentials, if they were read already. A pipe or a command may not give them twice. */
  readonly credentials?: Credentials;
}

export type BundleTransition = Transition & { readonly source: { readonly bundle: Bundle } };

export interface DeployOptions
  extends ValueOptions,
    KeepOptions,
    CredentialOptions,
    RelocationOptions,
    FetchOptions,
    BuildChoice,
    RolloutOptions {
  /** Wait, and on a failure roll an upgrade back or uninstall an install. */
  readonly atomic?: boolean;
  /** Open the ports for `127.0.0.1` to the network, or close them. Later upgrades keep the choice. */
  readonly publishLoopback?: boolean;
  /**
   * Compose files to merge over the package's. Later ones win. Their text is recorded, and stays in force until an
   * upgrade gives other files, or an empty list.
   */
  readonly composeFiles?: readonly string[];
}

/** What the user gives to a deploy, by the step that uses it. */
export interface DeployInputs {
  readonly values: ValueOptions &
    KeepOptions &
    RelocationOptions &
    Pick<DeployOptions, 'publishLoopback' | 'composeFiles'>;
  readonly credentials: CredentialSources;
  readonly access: AccessOptions;
  readonly rollout: PerActionOptions;
  readonly building?: BuildChoice;
  readonly isPreview?: boolean;
  /** How dependencies are fetched. */
  readonly fetching?: FetchOptions;
  /** Takes the place of `credentials`, where several bundles share them. */
  readonly readCredentials?: (bundle: Bundle) => Promise<Credentials>;
  /** Its dependencies are yet to run, so the parameters that take their outputs are left open. */
  readonly awaitsDependencies?: boolean;
  readonly role?: DependencyRole;
}

/** What a dependency has from the installation that needs it. */
interface DependencyRole {
  readonly of: DependencyNote;
  /** The values that it is given, which the user's own replace. One that is `undefined` waits for an output. */
  readonly declared?: ReadonlyMap<string, GivenValue | undefined>;
  /** The claim whose orchestrator, cluster and namespace a new installation takes. */
  readonly beside?: Claim;
}

export interface Draft extends PendingAction {
  /** The parameters that wait for an output, each with the value that it has if none comes. */
  readonly awaited: ReadonlyMap<string, GivenValue | undefined>;
  /** What the user gave for its dependencies, each as `DEPENDENCY#NAME=VALUE`. */
  readonly passedOn: readonly string[];
}

export function inputsOf(options: DeployOptions & PerActionOptions): DeployInputs {
  const { credentials, credentialFiles, credentialSets, build, imagePrefix, ...others } = options;
  const { wait, timeout, atomic, dryRun, exitCode, color, resolveImage, startAfresh, adopt, ...values } = others;
  return {
    values,
    credentials: { credentials, credentialFiles, credentialSets },
    access: accessOf(options),
    fetching: { pull: options.pull, insecureRegistries: options.insecureRegistries },
    building: { build, imagePrefix },
    rollout: { wait, timeout, atomic, dryRun, exitCode, color, resolveImage, startAfresh, adopt },
  };
}

const BUILT_IN_CREDENTIALS: readonly string[] = Object.values(CREDENTIAL_NAMES).flat();

/** Settles the bundle, the values, the credentials and the place, as a claim that is not recorded yet. */
export async function draftAction(
  host: Host,
  state: InstallationState,
  transition: Transition,
  inputs: DeployInputs,
): Promise<Draft> {
  const { action, installation, source, basis } = transition;
  const { values, access, rollout, role } = inputs;
  const { warn } = host.reporter;
  checkTimeout(rollout);
  const admission = await admitSource(host, transition);
  const placed = lastPlaced(state) ?? (transition.restoring ? state.current : undefined);
  const driver = access.driver ?? notesOf(state.deployed ?? basis).driver;
  const { outline: bundle, check, complete } = await openSourceBundle(host, source, driver);
  checkRunnable(bundle);
  const perAction = perActionValues(bundle, rollout, transition.restoring);

  const kept = keptValues(basis, bundle, warn, values);
  const passedOn: string[] = [];
  const typed = await chooseTypedValues(bundle, kept, values, warn, {
    host,
    action,
    passOn: (text) => passedOn.push(text),
  });
  const chosen = new Map([
    ...typed,
    ...loopbackChoice(bundle, values.publishLoopback),
    ...composeFilesChoice(host, bundle, values.composeFiles, kept),
  ]);
  const overridden = namesGiven(chosen, kept);
  const anchor = placed ?? (hasPlacement(bundle) ? role?.beside : undefined);
  const place = await (anchor
    ? placeAgain(host, anchor, access, { bundle, chosen })
    : placeNew(host, bundle, chosen, access));
  const declared = [...(role?.declared ?? keptFromParent(basis, bundle))].filter(([name]) => !chosen.has(name));
  const known = new Map([...declared.flatMap(([name, value]) => (value ? [[name, value] as const] : [])), ...chosen]);
  const wired = inputs.awaitsDependencies ? [...wiredParameters(bundle).keys()] : [];
  const open = [
    ...wired.filter((name) => !overridden.has(name)),
    ...declared.flatMap(([name, value]) => (value ? [] : name)),
  ];
  const settled = Object.entries(bundle.parameters ?? {}).filter(([name]) => !open.includes(name));
  const request = { installation, action, bundle: { ...bundle, parameters: Object.fromEntries(settled) } };
  const parameters = await settleParameters(
    host,
    request,
    new Map([...known, ...place.values, ...perAction]),
    overridden,
  );
  const { projectSecrets } = await check(known);
  const read = inputs.readCredentials ?? (() => givenCredentials(bundle, inputs.credentials, { host, action }));
  const given = transition.credentials ?? (await read(bundle));
  const secrets = supplySecrets(host, { bundle, ofProject: projectSecrets, given, placed });
  const supplied = [...given.keys(), ...secrets.renewed].filter((name) => !BUILT_IN_CREDENTIALS.includes(name)).sort();

  // Building takes longest, so all that could be refused has been.
  const circumstances = { placed, isKubernetes: place.kubernetes !== undefined, isPreview: inputs.isPreview === true };
  const built = await complete(known, { ...inputs.building, ...circumstances, resolveImage: rollout.resolveImage });
  const relocation =
    readRelocation(host, built.bundle, values) ?? source.relocation ?? keptRelocation(basis, built.bundle);
  admission.checkPlaces(relocation);
  const custom = asCustom({
    ...admission.notes,
    chosen: [...chosen.keys()].filter((name) => !isPerAction(name)).sort(),
    installed: placed ? (notesOf(placed).installed ?? placed.created) : new Date().toISOString(),
    cluster: place.kubernetes?.note,
    relocation,
    driver,
    credentials: supplied.length > 0 ? supplied : undefined,
    imagePrefix: built.imagePrefix,
    secrets: secrets.note,
    restores: transition.restoring ? basis?.revision : undefined,
    dependencyOf: role?.of ?? notesOf(basis).dependencyOf,
    declared: declared.length > 0 ? declared.map(([name]) => name) : undefined,
    dependencies: transition.restoring && notesOf(basis).dependencies,
  });
  const bundleReference = source.reference;
  const claim = newClaim(
    { installation, action, bundle: built.bundle, bundleReference, parameters, custom },
    state.last,
  );
  return {
    claim,
    overridden,
    credentials: secrets.credentials,
    access,
    cluster: place.kubernetes?.cluster,
    isAdmitted: true,
    awaited: new Map(open.map((name) => [name, known.get(name)])),
    passedOn,
  };
}

function loopbackChoice(bundle: Bundle, publish: boolean | undefined): [string, GivenValue][] {
  if (publish === undefined) return [];
  const origin = publish ? '--publish-loopback' : '--no-publish-loopback';
  return [[parameterFor(bundle, PARAMETER_NAMES.publishLoopback, origin), { value: String(publish), origin }]];
}

/** Images stay where they were moved to for as long as the bundle is the same. */
function keptRelocation(basis: Claim | undefined, bundle: Bundle) {
  const { relocation } = notesOf(basis);
  return relocation && canonicalJson(bundle) === canonicalJson(basis?.bundle) ? relocation : undefined;
}
