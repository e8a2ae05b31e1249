import { SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import type { Service, Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import { withoutPin } from '../images.ts';
import type { PublishedPort, ServiceStatus } from '../orchestrator.ts';
import { type Kubernetes, type LiveObject, ownContainer, readOwned, WORKLOADS } from './live.ts';
import { ownerOf } from './owner.ts';

export async function readStatus(kube: Kubernetes): Promise<ServiceStatus[]> {
  return statusOf(await readOwned(kube, [...WORKLOADS, 'Service']));
}

export function statusOf(objects: readonly LiveObject[]): ServiceStatus[] {
  const services = objects.filter((live) => live.kind === 'Service');
  const workloads = objects.filter(
    (live) => live.kind === 'Deployment' || live.kind === 'DaemonSet' || live.kind === 'Job',
  );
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

function progressOf(workload: LiveObject & Workload): Pick<ServiceStatus, 'mode' | 'running' | 'desired' | 'job'> {
  const {
    readyReplicas = 0,
    numberReady = 0,
    desiredNumberScheduled = 0,
    active = 0,
    succeeded = 0,
  } = workload.status ?? {};
  switch (workload.kind) {
    case 'Deployment':
      return { mode: 'replicated', running: readyReplicas, desired: workload.spec.replicas ?? 1 };
    case 'DaemonSet':
      return { mode: 'global', running: numberReady, desired: desiredNumberScheduled };
    case 'Job': {
      const { completions: total, parallelism } = workload.spec;
      const desired = Math.max(0, Math.min(parallelism, total - succeeded));
      return { mode: 'replicated job', running: active, desired, job: { completed: succeeded, total } };
    }
  }
}

const containerOf = ({ metadata, spec }: Workload) => ownContainer(metadata.name, spec.template.spec.containers);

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
