import { SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import type { KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import { describe, isSame, type Named } from './live.ts';
import type { KubernetesPlan } from './resources.ts';

/**
 * Splits a plan into batches, for a rollout in the order of `depends_on`. Each call gives the changes for these
 * services that no earlier call gave. An object that only waiting services use waits with them; the rest is in the
 * first batch.
 */
export function planBatcher(plan: KubernetesPlan): (services?: ReadonlySet<string>) => KubernetesPlan {
  const users = usersOf(plan);
  const taken = new Set<Named>();
  const claimed = plan.creates.flatMap(({ object }) => nodePorts(object));
  return (services) => {
    const take = (item: Named, mayWait: boolean) => {
      const own = mayWait ? users.get(describe(item)) : undefined;
      if (taken.has(item) || (services && own && !own.some((name) => services.has(name)))) return false;
      taken.add(item);
      return true;
    };
    const isWorkload = ({ object }: { object: KubernetesObject }) => 'spec' in object && 'template' in object.spec;
    const creates = plan.creates.filter((wanted) => take(wanted, isWorkload(wanted)));
    const waiting = plan.creates.filter((wanted) => !taken.has(wanted));
    return {
      ...plan,
      creates,
      updates: plan.updates.filter(({ live }) =>
        take(live, !nodePorts(live.object).some((at) => claimed.includes(at))),
      ),
      // A workload that is replaced stays until its successor's batch.
      removes: plan.removes.filter((live) => {
        const isHeld = waiting.some((next) => isSame(next, live) || (isWorkload(live) && next.name === live.name));
        return !isHeld && take(live, false);
      }),
    };
  };
}

const nodePorts = (object: KubernetesObject) =>
  object.kind === 'Service' ? (object.spec.ports ?? []).flatMap(({ nodePort }) => nodePort ?? []) : [];

/** The names of the workloads that each object serves. */
function usersOf({ creates, updates, unchanged }: KubernetesPlan): Map<string, string[]> {
  const objects = [...creates, ...updates.map(({ wanted }) => wanted), ...unchanged].map(({ object }) => object);
  const users = new Map<string, string[]>();
  const workloads = new Map<string | undefined, string>();
  const note = (named: Named, user: string) =>
    users.set(describe(named), [...(users.get(describe(named)) ?? []), user]);
  for (const object of objects) {
    if (object.kind !== 'Deployment' && object.kind !== 'DaemonSet' && object.kind !== 'Job') continue;
    const { name, labels } = object.metadata;
    workloads.set(labels?.[SERVICE_LABEL], name);
    note({ kind: object.kind, name }, name);
    for (const volume of object.spec.template.spec.volumes ?? []) {
      if (volume.configMap) note({ kind: 'ConfigMap', name: volume.configMap.name }, name);
      if (volume.secret) note({ kind: 'Secret', name: volume.secret.secretName }, name);
    }
  }
  for (const { kind, metadata } of objects) {
    const workload = kind === 'Service' && workloads.get(metadata.labels?.[SERVICE_LABEL]);
    if (workload) note({ kind, name: metadata.name }, workload);
  }
  return users;
}
