import { posix } from 'node:path';
import type { Readable } from 'node:stream';
import { type Engine, engineMessage, ifMissing } from '../../src/clients/docker/engine.ts';
import { execInContainer } from '../../src/clients/docker/exec.ts';
import { readOutput } from '../../src/clients/docker/frames.ts';
import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { FileSpec } from '../../src/compose/translate/swarm/spec.ts';
import { groupBy, mapBounded } from '../collections.ts';
import { type LogReader, type LogSource, type OpenLog, type SecretFinder, unmaskable } from '../logs/source.ts';
import { within } from '../rollout/follow.ts';
import { pathOf, type Stored, stackServices, withLabel } from './api.ts';
import { nodeName } from './homes.ts';
import { keyOf, type Swarm } from './manager.ts';
import { finderOf } from './secret-signatures.ts';
import { isOfVersion, isRolledBack, newestFirst, type WatchedService, type WatchedTask } from './tasks.ts';

const READ_TIMEOUT_MS = 5000;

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

const isRunning = ({ Status }: WatchedTask) => ['starting', 'running'].includes(Status.State);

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
  // The slots of a job count from 0.
  const replicaOf = ({ Slot = 0, NodeID = '' }: WatchedTask) =>
    Replicated ? `${Slot}` : ReplicatedJob ? `${Slot + 1}` : nodeName(swarm, NodeID).name;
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

/** A service may print another's secret, so the signatures of all count. Only a chosen one is asked for its files. */
function secretLearner(swarm: Swarm, engine: Engine) {
  const [examined, settled] = [new Set<string>(), new Set<string>()];
  const grantsOf = (tasks: readonly WatchedTask[]) =>
    tasks.flatMap((task) =>
      (task.Spec.ContainerSpec.Secrets ?? []).map(({ SecretID: id = '', SecretName, File }) => {
        return { id, name: SecretName, path: posix.resolve('/run/secrets', File.Name), task };
      }),
    );

  return async (all: readonly WatchedTask[], chosen: readonly WatchedTask[]) => {
    const finders: SecretFinder[] = [];
    const fresh = [...new Set(grantsOf(all).map(({ id }) => id))].filter((id) => !examined.has(id));
    const stored = await mapBounded(fresh, (id) =>
      swarm.api<Stored<FileSpec>>('GET', pathOf('secret', id)).catch(ifMissing),
    );
    for (const [index, id] of fresh.entries()) {
      const finder = stored[index] && finderOf(stored[index].Spec);
      examined.add(id);
      if (finder) settled.add(id);
      if (finder) finders.push(finder);
    }

    const secrets: Buffer[] = [];
    for (const { id, name } of grantsOf(chosen)) {
      if (settled.has(id)) continue;
      settled.add(id);
      let value: Buffer | undefined;
      for (const { path, task } of grantsOf(all.filter(isRunning)).filter((grant) => grant.id === id)) {
        value ??= await readInContainer(engine, task, path).catch(() => undefined);
      }
      if (value) secrets.push(value);
      else swarm.warn(unmaskable(name, 'no container on this manager can give its value'));
    }
    return { secrets, finders };
  };
}

/** Fails for a task on another node. */
async function readInContainer(engine: Engine, { Status }: WatchedTask, path: string): Promise<Buffer | undefined> {
  const request = { command: ['cat', path], hasInput: false };
  const cat = await execInContainer(engine, Status.ContainerStatus?.ContainerID ?? '', request, '0');
  const read = async () => {
    const parts: Buffer[] = [];
    for await (const { data } of cat.output) parts.push(data);
    return (await cat.exitCode()) === 0 ? Buffer.concat(parts) : undefined;
  };
  return within(READ_TIMEOUT_MS, read()).finally(cat.disconnect);
}
