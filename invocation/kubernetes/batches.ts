import { SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import type { Kind, KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import { templateOf } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { isOwnData } from '../data/homes.ts';
import { dataMountsOf } from './data.ts';
import { describe, isSame, type Named } from './live.ts';
import type { KubernetesPlan, Live, Wanted } from './resources.ts';
import { hostPortsOf } from './room.ts';
import { isWorkload } from './workloads.ts';

/** Splits a plan into batches, for a rollout in the order of `depends_on`. No change is given twice. */
export function planBatcher(plan: KubernetesPlan) {
  const users = usersOf(plan);
  const taken = new Set<Named>();
  const claimed = plan.creates.flatMap(({ object }) => nodePorts(object));
  const takeRemoves = (shouldGo: (live: Live) => boolean) =>
    plan.removes.filter((live) => !taken.has(live) && shouldGo(live) && taken.add(live));

  /**
   * The changes for these services, or for all. An object that only waiting services use waits with them, and a dropped
   * one stays until it is in the way.
   */
  const next = (services?: ReadonlySet<string>): KubernetesPlan => {
    const take = (item: Named, mayWait: boolean) => {
      const own = mayWait ? users.get(describe(item)) : undefined;
      if (taken.has(item) || (services && own && !own.some((name) => services.has(name)))) return false;
      taken.add(item);
      return true;
    };
    const creates = plan.creates.filter((wanted) =>
      take(wanted, isWorkload(wanted.object) || isAutoscaler(wanted) || takesOver(wanted, plan)),
    );
    const updates = plan.updates.filter(({ live }) =>
      take(live, !nodePorts(live.object).some((at) => claimed.includes(at))),
    );
    const isInTheWay = (old: Live) =>
      (isAutoscaler(old) && [...creates, ...updates.map(({ live }) => live)].some((each) => isScaledBy(old, each))) ||
      creates.some((wanted) => isSame(wanted, old) || needsPlaceOf(wanted.object, old.object)) ||
      updates.some(
        ({ live, wanted }) => needsPlaceOf(wanted.object, old.object) && !needsPlaceOf(live.object, old.object),
      );
    return { ...plan, creates, updates, removes: takeRemoves((live) => !services || isInTheWay(live)) };
  };
  const takeDropped = (shouldGo: (live: Live) => boolean) =>
    takeRemoves(
      (live) =>
        shouldGo(live) &&
        !plan.creates.some((wanted) => isSame(wanted, live) || needsNameOf(wanted.object, live.object)),
    );
  return { next, takeDropped };
}

const isAutoscaler = ({ kind }: Named) => kind === 'HorizontalPodAutoscaler';

const isScaledBy = (autoscaler: Named, { name, object }: Live | Wanted) =>
  isWorkload(object) && name === autoscaler.name;

/** A Service that takes its ports from a dropped one waits for its own workload. */
const takesOver = (wanted: Wanted, { removes }: KubernetesPlan) =>
  wanted.kind === 'Service' && removes.some(({ object }) => needsPlaceOf(wanted.object, object));

const needsNameOf = (wanted: KubernetesObject, old: KubernetesObject) =>
  isWorkload(wanted) && isWorkload(old) && wanted.metadata.name === old.metadata.name;

/** Whether the two cannot both be there: for a name, a port, or data that they would both write to. */
function needsPlaceOf(wanted: KubernetesObject, old: KubernetesObject): boolean {
  const held = holdingsOf(old);
  return needsNameOf(wanted, old) || holdingsOf(wanted).some((each) => held.includes(each));
}

function holdingsOf(object: KubernetesObject): string[] {
  if (object.kind === 'Service') return nodePorts(object).map((port) => `node port ${port}`);
  if (!isWorkload(object)) return [];
  const { spec } = templateOf(object);
  const written = dataMountsOf(object).flatMap(({ source, isReadOnly }) =>
    source && !isReadOnly && isOwnData(source) ? source : [],
  );
  return [
    ...written,
    ...hostPortsOf(spec).map((port) => `host port ${port}`),
    ...(spec.hostNetwork ? ['host network'] : []),
  ];
}

const nodePorts = (object: KubernetesObject) =>
  object.kind === 'Service' ? (object.spec.ports ?? []).flatMap(({ nodePort }) => nodePort ?? []) : [];

const SERVING: readonly Kind[] = ['Service', 'HorizontalPodAutoscaler', 'Ingress'];

/** The names of the workloads that each object serves. */
function usersOf({ creates, updates, unchanged }: KubernetesPlan): Map<string, string[]> {
  const objects = [...creates, ...updates.map(({ wanted }) => wanted), ...unchanged].map(({ object }) => object);
  const users = new Map<string, string[]>();
  const workloads = new Map<string | undefined, string>();
  const note = (named: Named, user: string) =>
    users.set(describe(named), [...(users.get(describe(named)) ?? []), user]);
  for (const object of objects) {
    if (!isWorkload(object)) continue;
    const { name, labels } = object.metadata;
    workloads.set(labels?.[SERVICE_LABEL], name);
    note({ kind: object.kind, name }, name);
    for (const volume of templateOf(object).spec.volumes ?? []) {
      if (volume.configMap) note({ kind: 'ConfigMap', name: volume.configMap.name }, name);
      if (volume.secret) note({ kind: 'Secret', name: volume.secret.secretName }, name);
    }
  }
  for (const { kind, metadata } of objects) {
    const workload = SERVING.includes(kind) && workloads.get(metadata.labels?.[SERVICE_LABEL]);
    if (workload) note({ kind, name: metadata.name }, workload);
  }
  return users;
}
