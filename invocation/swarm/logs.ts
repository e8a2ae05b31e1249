import type { Readable } from 'node:stream';
import { type Engine, engineMessage } from '../../src/clients/docker/engine.ts';
import { readOutput } from '../../src/clients/docker/frames.ts';
import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import { replicaOfTask } from '../../src/package/installer/operating.ts';
import { groupBy } from '../collections.ts';
import type { LogReader, LogSource, OpenLog } from '../logs/source.ts';
import { stackServices, withLabel } from './api.ts';
import { nodeName } from './homes.ts';
import { secretLearner } from './log-secrets.ts';
import { keyOf, type Swarm } from './manager.ts';
import { isOfVersion, isRolledBack, isRunning, newestFirst, type WatchedService, type WatchedTask } from './tasks.ts';

/** The manager fetches each task's logs from its node. */
export function logReader(swarm: Swarm, engine: Engine, isChosen: (key: string) => boolean): LogReader {
  const learnSecrets = secretLearner(swarm, engine);
  return async () => {
    const services = await stackServices<WatchedService>(swarm);
    const all = await swarm.api<WatchedTask[]>('GET', '/tasks', { query: withLabel(STACK_LABEL, swarm.stack) });
    const byService = groupBy(newestFirst(all).reverse(), ({ ServiceID }) => ServiceID);
    const shown = services
      .filter(({ Spec }) => isChosen(keyOf(swarm, Spec)))
      .map((service) => ({
        service,
        tasks: (byService.get(service.ID) ?? []).filter((task) => isShown(task, service)),
      }));
    return {
      sources: shown.flatMap(({ service, tasks }) => sourcesOf(swarm, service, tasks)),
      isInstalled: services.length > 0,
      ...(await learnSecrets(
        all,
        shown.flatMap(({ tasks }) => tasks),
      )),
    };
  };
}

/** As under Compose, the logs of an earlier version go with its containers, and a restart keeps them. */
function isShown(task: WatchedTask, service: WatchedService): boolean {
  if (!task.Status.ContainerStatus?.ContainerID) return false;
  if (isRunning(task) || (isRolledBack(service) && task.Status.State === 'failed')) return true;
  const { ForceUpdate } = service.Spec.TaskTemplate;
  const restarted = { ...task, Spec: { ...task.Spec, ForceUpdate } };
  return task.DesiredState !== 'remove' && isOfVersion(restarted, service.Spec);
}

function sourcesOf(swarm: Swarm, { Spec }: WatchedService, tasks: readonly WatchedTask[]): LogSource[] {
  const { Replicated, ReplicatedJob } = Spec.Mode;
  const replicaOf = ({ Slot, NodeID = '' }: WatchedTask) =>
    replicaOfTask(Spec.Mode, Slot, nodeName(swarm, NodeID).name);
  const count = Math.max(
    Replicated?.Replicas ?? ReplicatedJob?.TotalCompletions ?? 0,
    new Set(tasks.map(replicaOf)).size,
  );
  return tasks.map((task) => ({
    id: task.ID,
    service: keyOf(swarm, Spec),
    replica: count > 1 ? replicaOf(task) : undefined,
    isRunning: isRunning(task),
    state: task.Status.State,
    runs: [opener(swarm, task)],
  }));
}

function opener({ api }: Swarm, { ID, Spec }: WatchedTask): OpenLog {
  return async ({ since, tail = 'all', follow, signal }) => {
    if (Spec.LogDriver?.Name === 'none') throw new Error('its logging driver is "none"');
    const seconds = since ? Math.floor(Date.parse(since) / 1000) : 0;
    const query = { stdout: true, stderr: true, timestamps: true, follow, tail, since: seconds };
    const answer = await api<Readable>('GET', `/tasks/${ID}/logs`, { query, signal, isStream: true }).catch(
      (cause: unknown) => Promise.reject(new Error(engineMessage(cause), { cause })),
    );
    return readOutput(answer, Spec.ContainerSpec.TTY);
  };
}
