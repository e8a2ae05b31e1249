import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import { SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import type {
  Deployment,
  KubernetesObject,
  Metadata,
  StatefulSet,
} from '../../src/compose/translate/kubernetes/objects.ts';
import { hasReplicas } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { fewestReplicas } from '../../src/compose/translate/kubernetes/scaling.ts';
import { describe, type Kubernetes, type LiveObject, nameOf } from './live.ts';
import { appliedFields, branch } from './managed-fields.ts';

interface Autoscaler {
  readonly metadata: Metadata;
  readonly spec: { readonly scaleTargetRef: { readonly kind: string; readonly name: string } };
}

/**
 * The object to apply over `live`. Once the file stops setting replicas, an apply would put them back to 1. Under an
 * autoscaler the live count is applied instead, until the autoscaler changes it and so takes the field over.
 */
export async function withLiveScale(
  kube: Kubernetes,
  wanted: KubernetesObject,
  live?: LiveObject,
): Promise<KubernetesObject> {
  if (!hasReplicas(wanted) || !live || !hasReplicas(live) || wanted.spec.replicas !== undefined) return wanted;
  const { replicas = 1 } = live.spec;
  const fewest = fewestReplicas(wanted.metadata);
  // An autoscaler leaves a count of 0 alone.
  if (fewest) return replicas === 0 || isCountOurs(live) ? withReplicas(wanted, replicas || fewest) : wanted;
  // Only some autoscalers go down to 0 and up again. Without one, it would never start.
  if (replicas === 0 && !(await autoscalersOf(kube, live))?.length) return withReplicas(wanted, 1);
  if (replicas <= 1 || !isCountOurs(live)) return wanted;
  // If the user may not list autoscalers, assume one: too many pods do less harm than too few.
  const mayBeScaled = (await autoscalersOf(kube, live))?.length !== 0;
  return mayBeScaled ? withReplicas(wanted, replicas) : wanted;
}

/** The object to create. An autoscaled workload starts with the count of the one among `gone` that it replaces. */
export function withFirstScale(wanted: KubernetesObject, gone: readonly LiveObject[]): KubernetesObject {
  const fewest = fewestReplicas(wanted.metadata);
  if (!fewest || !hasReplicas(wanted) || wanted.spec.replicas !== undefined) return wanted;
  const old = gone.filter(hasReplicas).find(({ metadata }) => metadata.name === wanted.metadata.name);
  return withReplicas(wanted, Math.max(fewest, old?.spec.replicas ?? 1));
}

const withReplicas = <Own extends Deployment | StatefulSet>(workload: Own, replicas: number): Own => ({
  ...workload,
  spec: { ...workload.spec, replicas },
});

/** Warns where the count of pods will not be what the file leads one to expect. */
export async function warnOfScale(kube: Kubernetes, wanted: KubernetesObject, live?: LiveObject): Promise<void> {
  if (!hasReplicas(wanted) || !live || !hasReplicas(live)) return;
  const [name, { replicas }] = [describe(nameOf(wanted)), wanted.spec];
  if (replicas === undefined) {
    if (live.spec.replicas !== 0 || isCountOurs(live) || !(await autoscalersOf(kube, live))?.length) return;
    const hint = 'Set deploy.replicas, or scale it up.';
    kube.warn({
      message: `the ${name} was scaled to 0, and stays so since it has an autoscaler`,
      hint,
    });
  } else if (replicas !== live.spec.replicas) {
    for (const autoscaler of (await autoscalersOf(kube, live)) ?? []) {
      kube.warn({
        message: `the ${name} goes from ${live.spec.replicas} to ${replicas} replicas, against the autoscaler ${autoscaler}`,
        hint: 'Remove deploy.replicas to leave the count to it.',
      });
    }
  }
}

const isCountOurs = (live: LiveObject) => 'f:replicas' in branch(appliedFields(live), 'f:spec');

/** The names of those that `x-kubernetes.autoscaling` has not made, or nothing if the user may not list them. */
async function autoscalersOf(
  { client, namespace }: Kubernetes,
  { kind, metadata }: LiveObject,
): Promise<string[] | undefined> {
  const address = { apiVersion: 'autoscaling/v1', resource: 'horizontalpodautoscalers', namespace };
  const all = await client.list<Autoscaler>(address).catch((error: unknown) => {
    if (!hasStatus(error, 403)) throw error;
    return undefined;
  });
  return all
    ?.filter(({ spec: { scaleTargetRef: target } }) => target.kind === kind && target.name === metadata.name)
    .filter((autoscaler) => !(fewestReplicas(metadata) && autoscaler.metadata.labels?.[SERVICE_LABEL]))
    .map((autoscaler) => autoscaler.metadata.name);
}
