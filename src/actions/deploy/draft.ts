import { canonicalJson } from '../../base/json/canonical.ts';
import type { Credentials } from '../../cnab/action/operation.ts';
import type { GivenValue } from '../../cnab/action/parameters.ts';
import { checkRunnable } from '../../cnab/action/runnable.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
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
import { type KeepOptions, keptValues } from '../inputs/kept-values.ts';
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
import { placeAgain, placeNew } from '../inputs/placement.ts';
import { supplySecrets } from '../inputs/project-secrets.ts';
import { type RelocationOptions, readRelocation } from '../inputs/relocation.ts';
import { chooseTypedValues, namesGiven } from '../inputs/typed-values.ts';
import type { ValueOptions } from '../inputs/values.ts';
import type { PendingAction } from '../installer/prepare.ts';
import { type InstallationState, lastPlaced } from '../records/state.ts';
import type { FetchOptions } from '../share/registries.ts';
import type { AppSource } from '../share/source.ts';
import { asCustom, notesOf } from '../store/notes.ts';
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
}

export function inputsOf(options: DeployOptions & PerActionOptions): DeployInputs {
  const { credentials, credentialFiles, credentialSets, build, imagePrefix, ...others } = options;
  const { wait, timeout, atomic, dryRun, exitCode, color, resolveImage, startAfresh, adopt, ...values } = others;
  return {
    values,
    credentials: { credentials, credentialFiles, credentialSets },
    access: accessOf(options),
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
): Promise<PendingAction> {
  const { action, installation, source, basis } = transition;
  const { values, access, rollout } = inputs;
  const { warn } = host.reporter;
  checkTimeout(rollout);
  const admission = await admitSource(host, transition);
  const placed = lastPlaced(state) ?? (transition.restoring ? state.current : undefined);
  const driver = access.driver ?? notesOf(state.deployed ?? basis).driver;
  const { outline: bundle, check, complete } = await openSourceBundle(host, source, driver);
  checkRunnable(bundle);
  const perAction = perActionValues(bundle, rollout, transition.restoring);

  const kept = keptValues(basis, bundle, warn, values);
  const typed = await chooseTypedValues(bundle, kept, values, warn, { host, action });
  const chosen = new Map([
    ...typed,
    ...loopbackChoice(bundle, values.publishLoopback),
    ...composeFilesChoice(host, bundle, values.composeFiles, kept),
  ]);
  const overridden = namesGiven(chosen, kept);
  const place = await (placed
    ? placeAgain(host, placed, access, { bundle, chosen })
    : placeNew(host, bundle, chosen, access));
  const all = new Map([...chosen, ...place.values, ...perAction]);
  const parameters = await settleParameters(host, { installation, bundle, action }, all, overridden);
  const { projectSecrets } = await check(chosen);
  const given = transition.credentials ?? (await givenCredentials(bundle, inputs.credentials, { host, action }));
  const secrets = supplySecrets(host, { bundle, ofProject: projectSecrets, given, placed });
  const supplied = [...given.keys(), ...secrets.renewed].filter((name) => !BUILT_IN_CREDENTIALS.includes(name)).sort();

  // Building takes longest, so all that could be refused has been.
  const circumstances = { placed, isKubernetes: place.kubernetes !== undefined, isPreview: inputs.isPreview === true };
  const built = await complete(chosen, { ...inputs.building, ...circumstances, resolveImage: rollout.resolveImage });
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
