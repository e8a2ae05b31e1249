import { SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import type { Service, Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import { isWorkload, templateOf } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { fewestReplicas } from '../../src/compose/translate/kubernetes/scaling.ts';
import { withoutPin } from '../images.ts';
import type { PublishedPort, ServiceStatus } from '../orchestrator.ts';
import { readInUse, readInventory } from './inventory.ts';
import { activeIn, type Kubernetes, type LiveObject, ownContainer, WORKLOADS } from './live.ts';
import { ownerOf } from './owner.ts';

export async function readStatus(kube: Kubernetes): Promise<ServiceStatus[]> {
  return statusOf(await readInUse(kube, readInventory(kube), [...WORKLOADS, 'Service']));
}

export function statusOf(objects: readonly LiveObject[]): ServiceStatus[] {
  const services = objects.filter((live) => live.kind === 'Service');
  const workloads = objects.filter(isWorkload);
  const keyOf = ({ metadata }: LiveObject) => metadata.labels?.[SERVICE_LABEL];
  return workloads
    .map((workload) => ({
      id: workload.metadata.uid.replaceAll('-', ''),
      name: workload.metadata.name,
      ...progressOf(workload),
      image: withoutPin(containerOf(workload)?.image ?? ''),
      owner: ownerOf(workload),
      ports: [
        ...hostPorts(workload),
        ...services.filter((each) => keyOf(each) === keyOf(workload)).flatMap(outerPorts),
      ],
    }))
    .sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
}

function progressOf(
  workload: LiveObject & Workload,
): Pick<ServiceStatus, 'mode' | 'running' | 'desired' | 'job' | 'schedule' | 'fewest'> {
  const { readyReplicas = 0, numberReady = 0, desiredNumberScheduled = 0, succeeded = 0 } = workload.status ?? {};
  const active = activeIn(workload);
  switch (workload.kind) {
    case 'Deployment':
    case 'StatefulSet': {
      const fewest = fewestReplicas(workload.metadata);
      return {
        mode: 'replicated',
        running: readyReplicas,
        desired: workload.spec.replicas ?? 1,
        ...(fewest && { fewest }),
      };
    }
    case 'CronJob':
      return { mode: 'scheduled', running: active, desired: active, schedule: workload.spec.schedule };
    case 'DaemonSet':
      return { mode: 'global', running: numberReady, desired: desiredNumberScheduled };
    case 'Job': {
      const { completions: total, parallelism } = workload.spec;
      const desired = Math.max(0, Math.min(parallelism, total - succeeded));
      return { mode: 'replicated job', running: active, desired, job: { completed: succeeded, total } };
    }
  }
}

const containerOf = (workload: Workload) => ownContainer(workload.metadata.name, templateOf(workload).spec.containers);

const hostPorts = (workload: Workload): PublishedPort[] =>
  (containerOf(workload)?.ports ?? []).flatMap(({ hostPort, containerPort, protocol }) =>
    hostPort ? [{ published: hostPort, target: containerPort, protocol: protocol.toLowerCase() }] : [],
  );

/** Where a Service answers from outside: at its load balancer once it has one, and until then on the nodes. */
function outerPorts({ spec, status }: LiveObject & Service): PublishedPort[] {
  const { ip, hostname } = status?.loadBalancer?.ingress?.[0] ?? {};
  const address = hostname ?? (ip?.includes(':') ? `[${ip}]` : ip);
  return (spec.ports ?? []).flatMap(({ port, nodePort, targetPort: target, protocol }) => {
    const published = address ? port : nodePort;
    return published ? [{ address, published, target, protocol: protocol.toLowerCase() }] : [];
  });
}
