import { formatReference, tryParseReference } from '../../src/compose/images/reference.ts';
import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { ServiceMode } from '../../src/compose/translate/swarm/spec.ts';
import type { ServiceStatus } from '../orchestrator.ts';
import { type LiveService, withLabel } from './api.ts';
import type { Swarm } from './manager.ts';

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
    image: withoutPin(Spec.TaskTemplate.ContainerSpec.Image),
    ports: (Endpoint?.Ports ?? []).flatMap(({ PublishedPort, TargetPort, Protocol }) =>
      PublishedPort ? [{ published: PublishedPort, target: TargetPort, protocol: Protocol }] : [],
    ),
  };
}

function withoutPin(image: string): string {
  const reference = tryParseReference(image);
  return reference?.tag ? formatReference({ ...reference, digest: undefined }) : image;
}
