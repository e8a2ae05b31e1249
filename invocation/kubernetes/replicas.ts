import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import type { KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import type { Kubernetes, LiveObject } from './live.ts';
import { appliedFields, branch } from './managed-fields.ts';

interface Autoscaler {
  readonly metadata: { readonly name: string };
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
  if (wanted.kind !== 'Deployment' || live?.kind !== 'Deployment' || wanted.spec.replicas !== undefined) return wanted;
  const { replicas = 1 } = live.spec;
  // Only some autoscalers go down to 0 and up again. Without one, it would never start.
  if (replicas === 0 && !(await autoscalersOf(kube, live))?.length)
    return { ...wanted, spec: { ...wanted.spec, replicas: 1 } };
  if (replicas <= 1 || !isCountOurs(live)) return wanted;
  // If the user may not list autoscalers, assume one: too many pods do less harm than too few.
  const mayBeScaled = (await autoscalersOf(kube, live))?.length !== 0;
  return mayBeScaled ? { ...wanted, spec: { ...wanted.spec, replicas } } : wanted;
}

/** Warns where the count of pods will not be what the file leads one to expect. */
export async function warnOfScale(kube: Kubernetes, wanted: KubernetesObject, live?: LiveObject): Promise<void> {
  if (wanted.kind !== 'Deployment' || live?.kind !== 'Deployment') return;
  const [{ name }, { replicas }] = [wanted.metadata, wanted.spec];
  if (replicas === undefined) {
    if (live.spec.replicas !== 0 || isCountOurs(live) || !(await autoscalersOf(kube, live))?.length) return;
    const hint = 'Set deploy.replicas, or scale it up.';
    kube.warn({
      message: `the deployment ${name} was scaled to 0, and stays so since it has an autoscaler`,
      hint,
    });
  } else if (replicas !== live.spec.replicas) {
    for (const autoscaler of (await autoscalersOf(kube, live)) ?? []) {
      kube.warn({
        message: `the deployment ${name} goes from ${live.spec.replicas} to ${replicas} replicas, against the autoscaler ${autoscaler}`,
        hint: 'Remove deploy.replicas to leave the count to it.',
      });
    }
  }
}

const isCountOurs = (live: LiveObject) => 'f:replicas' in branch(appliedFields(live), 'f:spec');

/** Their names, or nothing if the user may not list them. */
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
    .map((autoscaler) => autoscaler.metadata.name);
}
