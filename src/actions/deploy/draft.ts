import { canonicalJson } from '../../base/json/canonical.ts';
import type { Cluster } from '../../clients/kubernetes/cluster.ts';
import type { Credentials } from '../../cnab/action/operation.ts';
import type { GivenValue } from '../../cnab/action/parameters.ts';
import { checkRunnable } from '../../cnab/action/runnable.ts';
import { CREDENTIAL_NAMES, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { type Claim, newClaim } from '../../cnab/claims/claim.ts';
import type { AppPackage } from '../../package/package.ts';
import { parseProfiles } from '../../package/profiles.ts';
import { renderPackage } from '../../package/render.ts';
import { parseRenderers } from '../../package/renderers.ts';
import type { Host } from '../host.ts';
import { type CredentialOptions, givenCredentials } from '../inputs/credentials.ts';
import { type KeepOptions, keptValues } from '../inputs/kept-values.ts';
import { settleParameters } from '../inputs/output-values.ts';
import { checkTimeout, isPerAction, type PerActionOptions, perActionValues } from '../inputs/per-action.ts';
import { placeAgain, placeNew } from '../inputs/placement.ts';
import { type RelocationOptions, readRelocation } from '../inputs/relocation.ts';
import { chooseTypedValues, namesGiven } from '../inputs/typed-values.ts';
import { asVariables, type ValueOptions } from '../inputs/values.ts';
import { bundlePackage } from '../installer/build.ts';
import { asCustom, notesOf } from '../records/notes.ts';
import { type InstallationState, livePlace } from '../records/state.ts';
import type { Source } from '../share/source.ts';

export type DraftOptions = ValueOptions & KeepOptions & CredentialOptions & RelocationOptions & PerActionOptions;

/** An install or an upgrade that was asked for. */
export interface DeployRequest {
  readonly action: 'install' | 'upgrade';
  readonly installation: string;
  readonly source: Source;
  readonly state: InstallationState;
  /** The claim whose values and relocation carry over. */
  readonly basis?: Claim;
  /** The basis is an earlier revision that is being restored. */
  readonly restoring?: boolean;
  /** The user's credentials, if they were read already. */
  readonly given?: Credentials;
}

/** A claim that is not recorded yet. An action and its preview start from the same one. */
export interface Draft {
  readonly claim: Claim;
  /** The parameters that the user set just now. */
  readonly overridden: ReadonlySet<string>;
  /** The credentials that the user gave. A pipe or a command may not give them twice. */
  readonly given: Credentials;
  readonly cluster?: Cluster;
  /** The revision that it would replace. */
  readonly deployed?: Claim;
}

const BUILT_IN_CREDENTIALS: readonly string[] = Object.values(CREDENTIAL_NAMES).flat();

// The installer renders the package too, and its warnings are the ones that the user sees.
const ignore = () => {};

/** Settles the bundle, the values, the credentials and the place. */
export async function draftClaim(host: Host, request: DeployRequest, options: DraftOptions): Promise<Draft> {
  const { action, installation, source, state, basis } = request;
  const { warn } = host.reporter;
  checkTimeout(options);
  const live = livePlace(state) ?? (request.restoring ? state.current : undefined);
  const driver = options.driver ?? notesOf(state.deployed ?? basis).driver;
  const bundle = source.bundle ?? (await bundlePackage(host, source.app, { warn: ignore, driver }));
  checkRunnable(bundle);
  const perAction = perActionValues(bundle, options);
  const moved = notesOf(basis).relocation;
  const staysPut = moved && canonicalJson(bundle) === canonicalJson(basis?.bundle);
  const relocation = readRelocation(bundle, options) ?? source.relocation ?? (staysPut ? moved : undefined);

  const kept = keptValues(basis, bundle, warn, options);
  const chosen = await chooseTypedValues(bundle, kept, options, warn, { host, action });
  const overridden = namesGiven(chosen, kept);
  const { values, kubernetes } = await (live
    ? placeAgain(host, live, options, { bundle, chosen })
    : placeNew(host, bundle, chosen, options));
  const all = new Map([...chosen, ...values, ...perAction]);
  const parameters = await settleParameters(host, { installation, bundle, action }, all, overridden);
  if (source.app) await checkRendering(source.app, chosen);

  const given = request.given ?? (await givenCredentials(bundle, options, { host, action }));
  const credentials = [...given.keys()].filter((name) => !BUILT_IN_CREDENTIALS.includes(name)).sort();
  const custom = asCustom({
    chosen: [...chosen.keys()].filter((name) => !isPerAction(name)).sort(),
    installed: live ? (notesOf(live).installed ?? live.created) : new Date().toISOString(),
    cluster: kubernetes?.note,
    relocation,
    driver,
    credentials: credentials.length > 0 ? credentials : undefined,
    restores: request.restoring ? basis?.revision : undefined,
  });
  const inputs = { installation, action, bundle, bundleReference: source.reference, parameters, custom };
  const claim = newClaim(inputs, state.last);
  return { claim, overridden, cluster: kubernetes?.cluster, given, deployed: state.deployed };
}

/** Here an error can name the user's own files and flags, and leaves no record. */
async function checkRendering(app: AppPackage, chosen: ReadonlyMap<string, GivenValue>): Promise<void> {
  await renderPackage(app, {
    overrides: asVariables(new Map([...chosen].filter(([name]) => app.parameters.has(name)))),
    renderers: parseRenderers(process.env.DOCKERAPP_RENDERERS),
    profiles: parseProfiles(chosen.get(PARAMETER_NAMES.profiles[0])?.value?.toString()),
    warn: ignore,
  });
}
