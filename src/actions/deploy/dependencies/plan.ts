import { StowageError } from '../../../base/errors.ts';
import { own } from '../../../base/json/value.ts';
import type { GivenValue } from '../../../cnab/action/parameters.ts';
import { type Bundle, definitionOf } from '../../../cnab/bundle/bundle.ts';
import { dependenciesOf } from '../../../cnab/bundle/dependencies/check.ts';
import type { Dependency } from '../../../cnab/bundle/dependencies/read.ts';
import { wiredParameters } from '../../../cnab/bundle/parameter-sources.ts';
import type { Claim } from '../../../cnab/claims/claim.ts';
import type { Host } from '../../host.ts';
import { hasPlacement } from '../../inputs/placement.ts';
import { gatherInputs } from '../../installer/prepare.ts';
import { dependencyInstallation } from '../../records/dependencies.ts';
import { checkInstallationName, type InstallationState, readState } from '../../records/state.ts';
import { type Ancestors, blaming } from '../../share/dependencies/resolve.ts';
import type { FetchOptions } from '../../share/registries.ts';
import { notesOf } from '../../store/notes.ts';
import { checkDraft } from '../check-draft.ts';
import { type DeployInputs, type Draft, draftAction, type Transition } from '../draft.ts';
import { CredentialPool } from './credentials.ts';
import type { Lock } from './locks.ts';
import { accessFor, rolloutFor } from './options.ts';
import { followParent } from './transition.ts';
import { isKnown, knownText, noSuchOutput, type Passed, passedValues } from './values.ts';

/** The action on one installation, with those on its dependencies. */
export interface Step {
  /** The names that lead to it, as in `db#backup`. The application's own is empty. */
  readonly path: string;
  readonly host: Host;
  readonly state: InstallationState;
  readonly transition: Transition;
  readonly inputs: DeployInputs;
  readonly draft: Draft;
  /** What its parent gives it that has to wait for an output. */
  readonly late: { readonly parameters: Passed; readonly credentials: Passed };
  readonly dependencies: Map<string, Step>;
}

/** The application's install, upgrade or rollback. */
export type Application = Pick<Step, 'host' | 'state' | 'transition' | 'inputs'>;

interface Planning {
  readonly application: Application;
  readonly lock: Lock;
  readonly pool: CredentialPool;
  readonly names: Set<string>;
}

/** The steps in the order in which they run: each after its dependencies. */
export const inRunningOrder = (step: Step): Step[] => [
  ...[...step.dependencies.values()].flatMap(inRunningOrder),
  step,
];

/** Fetches, verifies and drafts every bundle, so that whatever can be refused is refused before any of them runs. */
export async function planDeploy(application: Application, lock: Lock): Promise<Step> {
  const { host, state, transition, inputs } = application;
  const pool = new CredentialPool(host, inputs.credentials);
  const readCredentials = (bundle: Bundle) => pool.takeFor('', bundle, transition.action);
  const draft = await draftAction(host, state, transition, { ...inputs, readCredentials, awaitsDependencies: true });
  const late = { parameters: new Map(), credentials: new Map() };
  const root: Step = { ...application, path: '', draft, late, dependencies: new Map() };
  await planDependencies({ application, lock, pool, names: new Set() }, [root]);
  pool.checkLeftovers();
  for (const step of inRunningOrder(root)) await checkStep(step).catch(blaming(step.path));
  return root;
}

/** A step, and those above it up to the application's. */
type Lineage = readonly [Step, ...Step[]];

async function planDependencies(planning: Planning, lineage: Lineage): Promise<void> {
  const [parent] = lineage;
  for (const dependency of dependenciesOf(parent.draft.claim.bundle)) {
    const path = parent.path ? `${parent.path}#${dependency.name}` : dependency.name;
    const step = await planDependency(planning, lineage, dependency, path).catch(blaming(path));
    parent.dependencies.set(dependency.name, step);
    await planDependencies(planning, [step, ...lineage]);
  }
}

async function planDependency(
  planning: Planning,
  lineage: Lineage,
  dependency: Dependency,
  path: string,
): Promise<Step> {
  const [parent, ...above] = lineage;
  const { inputs: given } = planning.application;
  const { name } = dependency;
  const installation = dependencyInstallation(parent.transition.installation, name);
  const host = await lockNew(planning, parent.host, installation);
  const state = await readState(host, installation);
  const ancestors: Ancestors = [parent.transition.source, ...above.map((step) => step.transition.source)];
  const fetching: FetchOptions = { ...given.fetching, ...host.verification, signal: host.signal };
  const request = { installation, dependency, parent: parent.transition, ancestors, fetching };
  const transition = await followParent(host, state, request);
  const { bundle } = transition.source;

  const earlier = new Map([...parent.dependencies].map(([each, step]) => [each, step.draft.claim.bundle]));
  const giver = { ...parent.draft, late: parent.late.parameters, earlier };
  // A revision that is restored has its own values.
  const parameters = transition.restoring ? undefined : passedValues('parameters', giver, dependency, bundle);
  const credentials = passedValues('credentials', giver, dependency, bundle);
  const origin = `bundle "${parent.draft.claim.bundle.name}"`;
  const declared =
    parameters &&
    new Map(
      [...parameters].map(([key, pieces]): [string, GivenValue | undefined] => [
        key,
        isKnown(pieces) ? { value: knownText(pieces), origin } : undefined,
      ]),
    );

  const forIt = (all: readonly string[] = []) =>
    all.filter((text) => text.startsWith(`${name}#`)).map((text) => text.slice(name.length + 1));
  const beside: Claim | undefined = lineage.map((step) => step.draft.claim).find((claim) => hasPlacement(claim.bundle));
  const driver = given.access.driver ?? notesOf(parent.draft.claim).driver;
  const inputs: DeployInputs = {
    values: { set: forIt(parent.draft.passedOn), unset: forIt(parent.inputs.values.unset), reset: given.values.reset },
    credentials: {},
    access: accessFor(bundle, { ...given.access, driver }),
    rollout: rolloutFor(bundle, given.rollout),
    isPreview: given.isPreview,
    readCredentials: () => planning.pool.takeFor(path, bundle, transition.action),
    awaitsDependencies: true,
    role: { of: { installation: parent.transition.installation, name, position: earlier.size }, declared, beside },
  };
  const draft = await draftAction(host, state, transition, inputs);
  const late = {
    parameters: new Map([...(parameters ?? [])].filter(([key]) => draft.awaited.has(key))),
    credentials: new Map([...credentials].filter(([key]) => !draft.credentials.has(key))),
  };
  return { path, host, state, transition, inputs, draft, late, dependencies: new Map() };
}

async function lockNew({ lock, names }: Planning, host: Host, installation: string): Promise<Host> {
  checkInstallationName(installation);
  if (names.has(installation)) throw new StowageError(`another dependency is installed as "${installation}" too`);
  names.add(installation);
  const isNew = (await host.claims.listClaims(installation)).length === 0;
  return lock(host, installation, isNew ? 'install' : 'upgrade');
}

/** What the installer would be refused when its turn comes, such as a credential or the engine's socket. */
async function checkStep({ host, state, transition, inputs, draft, late, dependencies }: Step): Promise<void> {
  const { bundle } = draft.claim;
  for (const [name, source] of wiredParameters(bundle)) {
    const [giver, parameter] = [dependencies.get(source.dependency)?.draft.claim.bundle, own(bundle.parameters, name)];
    if (!parameter || !draft.awaited.has(name) || own(giver?.outputs, source.name)) continue;
    const error = giver
      ? noSuchOutput(source, giver)
      : new StowageError(`parameter "${name}" takes an output of "${source.dependency}", which is not a dependency`);
    if (!draft.awaited.get(name) && definitionOf(bundle, parameter).default === undefined) throw error;
    host.reporter.warn(error.problems[0]);
  }
  await checkDraft(host, state, transition, draft, inputs);
  const promised = [...late.credentials.keys()].map((name) => [name, Buffer.alloc(0)] as const);
  await gatherInputs(host, {
    ...draft,
    credentials: new Map([...draft.credentials, ...promised]),
    overridden: new Set([...(draft.overridden ?? []), ...draft.awaited.keys()]),
    isAuxiliary: true,
  });
}
