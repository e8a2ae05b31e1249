import { waitUntil } from '../../src/base/retry.ts';
import { ifMissing } from '../../src/clients/docker/engine.ts';
import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import { pathOf, type Task, withLabel } from './api.ts';
import type { Swarm } from './manager.ts';
import { awaitTasks, isAlive } from './removal.ts';
import { readSnapshot, referencesOf, type Snapshot } from './snapshot.ts';

const NETWORK_TIMEOUT_MS = 15_000;

/**
 * `docker stack rm` and `docker service rm` return while tasks still write to their volumes, and while the engine still
 * lists networks that the swarm has dropped. Gives the swarm as it is once they have gone.
 */
export async function afterRemovals(swarm: Swarm, snapshot: Snapshot): Promise<Snapshot> {
  const { api, stack, print } = swarm;
  const live = new Set(snapshot.own.service.map(({ ID }) => ID));
  const tasks = await api<Task[]>('GET', '/tasks', { query: withLabel(STACK_LABEL, stack) });
  const orphans = tasks.filter((task) => !live.has(task.ServiceID) && isAlive(task));
  const used = new Set(snapshot.all.service.flatMap(({ Spec }) => referencesOf(Spec)));
  const idle = snapshot.own.network.filter(({ Id }) => !used.has(Id));
  if (orphans.length === 0 && idle.length === 0) return snapshot;

  if (orphans.length > 0) print('Waiting for the tasks of removed services to end');
  await awaitTasks(
    swarm,
    orphans.map(({ ServiceID, Spec }) => ({ ID: ServiceID, Spec: { Name: 'a removed service', TaskTemplate: Spec } })),
  );
  for (const { Id } of idle) await waitUntil(async () => !(await isBeingLeft(swarm, Id)), NETWORK_TIMEOUT_MS);
  return readSnapshot(swarm);
}

/** This node holds a network through its load balancer, until a moment after the last task has let go. */
async function isBeingLeft({ api }: Swarm, id: string): Promise<boolean> {
  type Attached = { Containers?: Record<string, { Name?: string }> | null };
  const network = await api<Attached>('GET', pathOf('network', id)).catch(ifMissing);
  const attached = Object.entries(network?.Containers ?? {});
  const isSwarms = ([key, { Name = '' }]: (typeof attached)[number]) => key.startsWith('lb-') || /\.\w{25}$/.test(Name);
  return attached.length > 0 && attached.every(isSwarms);
}
