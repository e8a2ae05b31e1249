import { StowageError, throwProblems } from '../../src/base/errors.ts';
import { backoffFor, retry, waitUntil } from '../../src/base/retry.ts';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import { mapBounded } from '../collections.ts';
import { identityOf, isBuiltIn } from './extra-addresses.ts';
import { isOwnExtra, readExtra } from './extra-objects.ts';
import { describe, type Kubernetes } from './live.ts';
import { TIMEOUT_MS } from './removal.ts';
import type { ExtrasPlan, LiveExtra, WantedExtra } from './resources.ts';
import { ABSENT, ON_CONFLICT } from './writes.ts';

/** The server takes a moment to serve a kind that has just been defined. */
const DEFINITION_TIMEOUT_MS = 30_000;

/** What others need comes first. Custom resources, which may need an operator among the rest, come last. */
const STAGES = [
  /^(Namespace|CustomResourceDefinition)$/,
  /^(ServiceAccount|(Cluster)?Role|Secret|ConfigMap|\w+Class)$/,
];

function inStages<Item extends WantedExtra>(items: readonly Item[]): Item[][] {
  const stageOf = ({ kind, address }: Item) => {
    const early = STAGES.findIndex((pattern) => pattern.test(kind));
    return early >= 0 ? early : STAGES.length + (isBuiltIn(address) ? 0 : 1);
  };
  return Array.from({ length: STAGES.length + 2 }, (_, stage) => items.filter((item) => stageOf(item) === stage));
}

const isReplaced = ({ creates }: ExtrasPlan, { address }: LiveExtra) =>
  creates.some((wanted) => identityOf(wanted.address) === identityOf(address));

export async function writeExtras(kube: Kubernetes, plan: ExtrasPlan): Promise<void> {
  await removeExtras(
    kube,
    plan.removes.filter((live) => isReplaced(plan, live)),
  );
  for (const stage of inStages([...plan.creates, ...plan.updates.map(({ wanted }) => wanted)])) {
    await mapBounded(stage, (wanted) => {
      kube.print(`${plan.creates.includes(wanted) ? 'Creating' : 'Updating'} ${describe(wanted)}`);
      return retry(() => applyIfOwn(kube, wanted), {
        isTransient: (error) => hasStatus(error, 404),
        backoff: backoffFor(DEFINITION_TIMEOUT_MS),
      });
    });
  }
}

export const removeDroppedExtras = (kube: Kubernetes, plan: ExtrasPlan): Promise<void> =>
  removeExtras(
    kube,
    plan.removes.filter((live) => !isReplaced(plan, live)),
  );

/** It names the version that was seen to be the installation's, so it cannot reach another's object. */
function applyIfOwn(kube: Kubernetes, wanted: WantedExtra): Promise<unknown> {
  const { address, object } = wanted;
  return retry(async () => {
    const live = await readExtra(kube, address);
    if (live && !isOwnExtra(kube, live))
      throw new StowageError(`the ${describe(wanted)} is not part of this installation, so it stays as it is`);
    const resourceVersion = live?.metadata.resourceVersion ?? ABSENT;
    return kube.client.apply(address, { ...object, metadata: { ...object.metadata, resourceVersion } });
  }, ON_CONFLICT);
}

export async function removeExtras(kube: Kubernetes, lives: readonly LiveExtra[]): Promise<void> {
  for (const stage of inStages(lives).reverse()) {
    await mapBounded(stage, (live) => {
      kube.print(`Removing ${describe(live)}`);
      return kube.client.delete(live.address, {
        propagationPolicy: 'Background',
        preconditions: { uid: live.object.metadata.uid },
      });
    });
    const stuck = await mapBounded(stage, async (live) => {
      const isGone = async () => (await readExtra(kube, live.address))?.metadata.uid !== live.object.metadata.uid;
      const message = `the ${describe(live)} is deleted, but has not gone`;
      return (await waitUntil(isGone, TIMEOUT_MS)) ? [] : [{ message, hint: 'See to its finalizers, and try again.' }];
    });
    throwProblems(stuck.flat());
  }
}
