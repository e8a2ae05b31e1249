import { type Problem, throwProblems } from '../../src/base/errors.ts';
import { hasStatus, immutableFields } from '../../src/clients/kubernetes/failure.ts';
import type { Project } from '../../src/compose/model.ts';
import type { Extra, ExtraObject } from '../../src/compose/translate/kubernetes/extras.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { mapBounded } from '../collections.ts';
import { compare } from '../plan.ts';
import { whose } from './checks.ts';
import { isRefusal, reasonOf } from './dry-run.ts';
import { addressFinder, definedBy, defines, identityOf, ifUnknown, type ObjectAddress } from './extra-addresses.ts';
import { addressed, isOwnExtra, readExtra, toApply } from './extra-objects.ts';
import { describe, type Kubernetes } from './live.ts';
import { ifDenied } from './nodes.ts';
import type { ExtrasPlan, LiveExtra, StoredExtra, WantedExtra } from './resources.ts';

const DRY_RUN = { dryRun: true };
const STORAGE = ['PersistentVolumeClaim', 'PersistentVolume'];

/** To remove one of these takes data or other objects with it. */
const holdsMore = ({ kind }: ExtraObject) => [...STORAGE, 'Namespace', 'CustomResourceDefinition'].includes(kind);

interface Trial {
  readonly wanted: WantedExtra;
  readonly live?: LiveExtra;
  readonly isReplaced?: boolean;
}

interface Deployment {
  readonly project: Project;
  readonly extras: readonly Extra[];
  /** Those of the inventory, less what the Compose file's own keys now give. */
  readonly noted: readonly ObjectAddress[];
}

/** Has the server try each manifest, and throws for all that it refuses or that are another's. */
export async function planExtras(kube: Kubernetes, { project, extras, noted }: Deployment): Promise<ExtrasPlan> {
  const addressOf = addressFinder(
    kube,
    extras.map(({ object }) => object),
  );
  const trials: Trial[] = [];
  const problems: Problem[] = [];
  const tryOne = async (extra: Extra): Promise<Trial | Problem> => {
    const object = toApply(extra, project, kube.namespace);
    const refuse = (reason: string, hint?: string) =>
      problemAt(
        project,
        extra.path,
        `has the ${describe({ kind: object.kind, name: object.metadata.name })}, ${reason}`,
        hint,
      );
    const address = await addressOf(object);
    if (!address)
      return refuse(
        `and the cluster has no such kind in ${object.apiVersion}`,
        'Install what defines it, or correct it.',
      );
    const live = await readExtra(kube, address);
    if (live && !isOwnExtra(kube, live))
      return refuse(`but one of that name exists, which ${whose(live)}`, 'Choose another name.');
    // The server would judge it by the old definition.
    const isRedefined = trials.some((each) => defines(each.wanted.object, object) && differencesOf(each).length > 0);
    return tryApply(kube, address, object, live).catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
      return isRedefined ? untried(address, object, live) : refuse(`which the cluster refuses: ${reasonOf(error)}`);
    });
  };
  for (const areDefinitions of [true, false]) {
    const results = await mapBounded(
      extras.filter(({ object }) => Boolean(definedBy(object)) === areDefinitions),
      tryOne,
    );
    trials.push(...results.filter((result) => 'wanted' in result));
    problems.push(...results.filter((result) => 'message' in result));
  }
  throwProblems(problems);

  const addresses = trials.map(({ wanted }) => wanted.address);
  const identities = new Set(addresses.map(identityOf));
  const dropped = await planExtraRemoval(
    kube,
    noted.filter((each) => !identities.has(identityOf(each))),
  );
  const staying = trials.flatMap(({ live, wanted, isReplaced }) =>
    live && !isReplaced ? { live, wanted, differences: differencesOf({ live, wanted }) } : [],
  );
  return {
    creates: trials.flatMap(({ live, wanted, isReplaced }) => (!live || isReplaced ? wanted : [])),
    updates: staying.filter(({ differences }) => differences.length > 0),
    unchanged: staying.flatMap(({ live, differences }) => (differences.length === 0 ? live : [])),
    removes: [...dropped.removes, ...trials.flatMap(({ live, isReplaced }) => (live && isReplaced ? live : []))],
    kept: dropped.kept,
    addresses: [...addresses, ...dropped.addresses],
  };
}

const differencesOf = ({ live, wanted }: Trial) => compare(live?.state, wanted.state);

const untried = (address: ObjectAddress, object: ExtraObject, live?: StoredExtra): Trial => ({
  wanted: addressed(address, object),
  live: live && addressed(address, live),
});

async function tryApply(
  kube: Kubernetes,
  address: ObjectAddress,
  object: ExtraObject,
  live?: StoredExtra,
): Promise<Trial> {
  const trial = untried(address, object, live);
  if (live?.metadata.deletionTimestamp) return { ...trial, isReplaced: true };
  try {
    const after = await kube.client.apply<StoredExtra>(address, object, DRY_RUN);
    return live ? { ...trial, wanted: addressed(address, object, after) } : trial;
  } catch (error) {
    // What it needs, such as its namespace, its definition or a binding's role, may be about to be created.
    if (hasStatus(error, 404)) return trial;
    if (live && immutableFields(error) && !holdsMore(object)) return { ...trial, isReplaced: true };
    throw error;
  }
}

/** With `volumes`, storage goes too. Else it stays in the inventory, for an uninstall that asks for that. */
export async function planExtraRemoval(
  kube: Kubernetes,
  noted: readonly ObjectAddress[],
  volumes = false,
): Promise<ExtrasPlan> {
  const found = await mapBounded(noted, async (address) => {
    const object = await readExtra(kube, address);
    return object && isOwnExtra(kube, object) ? [addressed(address, object)] : [];
  });
  const owned = [...new Map(found.flat().map((live) => [live.object.metadata.uid, live])).values()];
  const reasons = await mapBounded(owned, async (live) => {
    if (STORAGE.includes(live.kind)) return volumes ? undefined : 'it holds data';
    if (live.kind === 'Namespace') return 'no namespace is ever deleted';
    return (await mayDefineOthers(kube, live, owned)) ? 'other objects may be of its kind' : undefined;
  });
  const removes = owned.filter((_, index) => !reasons[index]);
  await mapBounded(removes, ({ address }) => kube.client.delete(address, DRY_RUN));
  return {
    creates: [],
    updates: [],
    unchanged: [],
    removes,
    kept: owned.flatMap((live, index) => (reasons[index] ? `${describe(live)}, since ${reasons[index]}` : [])),
    addresses: owned.flatMap((live) => (STORAGE.includes(live.kind) && !volumes ? live.address : [])),
  };
}

/** A definition takes every object of its kind with it, in whatever namespace. */
async function mayDefineOthers(
  { client }: Kubernetes,
  { object }: LiveExtra,
  going: readonly LiveExtra[],
): Promise<boolean> {
  const defined = definedBy(object);
  if (!defined) return false;
  const [apiVersion] = defined.apiVersions;
  const all = apiVersion
    ? await client.list({ apiVersion, resource: defined.name }).catch(ifDenied).catch(ifUnknown)
    : undefined;
  return !all?.every(({ metadata }) => going.some((live) => live.object.metadata.uid === metadata.uid));
}
