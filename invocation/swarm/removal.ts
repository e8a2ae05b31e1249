import { StowageError } from '../../src/base/errors.ts';
import { backoffFor, retry, waitUntil } from '../../src/base/retry.ts';
import { engineMessage, ifMissing } from '../../src/clients/docker/engine.ts';
import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import { isJob } from '../../src/compose/translate/swarm/scheduling.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { isVolume } from '../data/record.ts';
import { type LiveNetwork, type LiveService, pathOf, type Task, withLabel } from './api.ts';
import { withoutTasks } from './jobs.ts';
import type { Swarm } from './manager.ts';
import type { Live, SwarmPlan } from './resources.ts';
import { updateService } from './services.ts';

const TIMEOUT_MS = 60_000;
const ENDED = new Set(['complete', 'shutdown', 'failed', 'rejected', 'remove', 'orphaned']);

export async function removeService(swarm: Swarm, service: LiveService): Promise<void> {
  if (isJob(service.Spec)) await stopJob(swarm, service).catch(ifMissing);
  await swarm.api('DELETE', pathOf('service', service.ID)).catch(ifMissing);
}

/** Docker 20.10 leaves the tasks of a removed job running. It does end them when a run with no tasks follows. */
async function stopJob(swarm: Swarm, service: LiveService): Promise<void> {
  await updateService(swarm, service, withoutTasks);
  const query = { filters: JSON.stringify({ service: [service.ID] }) };
  const isStopping = ({ DesiredState, Status }: Task) => DesiredState === 'remove' || ENDED.has(Status.State);
  await waitUntil(async () => (await swarm.api<Task[]>('GET', '/tasks', { query })).every(isStopping), 10_000);
}

export const isAlive = ({ NodeID, Status }: Task): boolean => Boolean(NodeID) && !ENDED.has(Status.State);

interface RemovedService {
  readonly ID: string;
  readonly Spec: Pick<ServiceSpec, 'Name' | 'TaskTemplate'>;
}

/** Waits until no task of these services runs on a node that is up. */
export async function awaitTasks({ api, stack }: Swarm, services: readonly RemovedService[]): Promise<void> {
  const names = new Map(services.map(({ ID, Spec }) => [ID, Spec.Name]));
  const graceNs = Math.max(0, ...services.map(({ Spec }) => Spec.TaskTemplate.ContainerSpec.StopGracePeriod ?? 0));
  let running: Task[] = [];
  const areGone = async () => {
    const [tasks, nodes] = await Promise.all([
      api<Task[]>('GET', '/tasks', { query: withLabel(STACK_LABEL, stack) }),
      api<{ ID: string; Status: { State: string } }[]>('GET', '/nodes'),
    ]);
    const up = new Set(nodes.filter(({ Status }) => Status.State === 'ready').map(({ ID }) => ID));
    running = tasks.filter((task) => names.has(task.ServiceID) && up.has(task.NodeID ?? '') && isAlive(task));
    return running.length === 0;
  };
  if (services.length === 0 || (await waitUntil(areGone, TIMEOUT_MS + graceNs / 1e6 + services.length * 500))) return;
  const stuck = [...new Set(running.map(({ ServiceID }) => names.get(ServiceID)))].sort();
  throw new StowageError(`tasks of ${stuck.join(', ')} are still running`, {
    hint: 'Check their nodes, and try again.',
  });
}

/** Tasks let go of a network as they end, and this node drops its own copy after the swarm's. */
export async function removeNetwork({ api }: Swarm, id: string): Promise<void> {
  const isHeldByTask = (error: unknown) => /in use by task|active endpoints/.test(engineMessage(error));
  await retry(() => api('DELETE', pathOf('network', id)).catch(ifMissing), {
    isTransient: isHeldByTask,
    backoff: backoffFor(TIMEOUT_MS),
  });
  const query = { filters: JSON.stringify({ id: [id] }) };
  if (await waitUntil(async () => (await api<LiveNetwork[]>('GET', '/networks', { query })).length === 0, TIMEOUT_MS))
    return;
  throw new Error('a container on the manager is still attached to it');
}

const VOLUME_TIMEOUT_MS = 30_000;

/** The volumes that the stack's tasks have created on the manager. */
export async function liveVolumes({ api, stack }: Swarm): Promise<Live[]> {
  const query = withLabel(STACK_LABEL, stack);
  const { Volumes } = await api<{ Volumes: { Name: string }[] | null }>('GET', '/volumes', { query });
  return (Volumes ?? []).map(({ Name }) => ({ kind: 'volume', name: Name, id: Name, state: {} }));
}

/** The node removes a task's container, which holds the volume, a moment after the task has ended. */
export async function removeVolume({ api }: Swarm, name: string): Promise<void> {
  const isHeld = (error: unknown) => /volume is in use/.test(engineMessage(error));
  await retry(() => api('DELETE', pathOf('volume', name)).catch(ifMissing), {
    isTransient: isHeld,
    backoff: backoffFor(VOLUME_TIMEOUT_MS),
  });
}

export function warnOfOtherNodes({ nodes, stack, warn }: Swarm, { record, removes }: SwarmPlan): void {
  if (nodes.length === 1) return;
  const isRemoved = (id: string) => removes.some(({ kind, name }) => `${kind} ${name}` === id);
  const left = Object.entries(record).filter(([id]) => isVolume(id) && !isRemoved(id));
  const named = left.map(([id, { name }]) => `the ${id} on ${name}`).join(', ');
  warn({
    message: `a manager reaches only its own volumes, so those on the other nodes stay${named && `: ${named}`}`,
    hint: `On each node, "docker volume ls --filter label=${STACK_LABEL}=${stack}" lists what to remove.`,
  });
}
