import { IMAGE_ID_LABEL, IMAGE_LABEL, STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { ServiceMode } from '../../src/compose/translate/swarm/spec.ts';
import { withoutPin } from '../images.ts';
import type { ServiceStatus } from '../orchestrator.ts';
import { type LiveService, withLabel } from './api.ts';
import { isSkipped } from './jobs.ts';
import type { Swarm } from './manager.ts';
import { ownerOf } from './owner.ts';

export async function readStatus({ api, stack }: Swarm): Promise<ServiceStatus[]> {
  const query = { ...withLabel(STACK_LABEL, stack), status: true };
  const services = await api<LiveService[]>('GET', '/services', { query });
  return services.map(statusOf).sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
}

export function modeOf({ Global, ReplicatedJob, GlobalJob }: ServiceMode): ServiceStatus['mode'] {
  if (Global) return 'global';
  if (ReplicatedJob) return 'replicated job';
  return GlobalJob ? 'global job' : 'replicated';
}

function statusOf({ ID, Spec, Endpoint, ServiceStatus: tasks }: LiveService): ServiceStatus {
  const { RunningTasks: running = 0, DesiredTasks: desired = 0, CompletedTasks: completed = 0 } = tasks ?? {};
  const { Image } = Spec.TaskTemplate.ContainerSpec;
  const mode = modeOf(Spec.Mode);
  const total = Spec.Mode.ReplicatedJob?.TotalCompletions ?? desired + completed;
  return {
    id: ID,
    name: Spec.Name,
    mode,
    running,
    desired,
    job: mode.endsWith('job') ? { completed, total } : undefined,
    maxPerNode: mode === 'replicated' ? Spec.TaskTemplate.Placement?.MaxReplicas : undefined,
    image: Spec.Labels[IMAGE_ID_LABEL] === Image ? (Spec.Labels[IMAGE_LABEL] ?? Image) : withoutPin(Image),
    owner: ownerOf(Spec),
    isSkipped: isSkipped(Spec),
    ports: (Endpoint?.Ports ?? []).flatMap(({ PublishedPort, TargetPort, Protocol }) =>
      PublishedPort ? [{ published: PublishedPort, target: TargetPort, protocol: Protocol }] : [],
    ),
  };
}
