import { posix } from 'node:path';
import { type Engine, ifMissing } from '../../src/clients/docker/engine.ts';
import { execInContainer } from '../../src/clients/docker/exec.ts';
import type { FileSpec } from '../../src/compose/translate/swarm/spec.ts';
import { mapBounded } from '../collections.ts';
import { type SecretFinder, unmaskable } from '../logs/source.ts';
import { within } from '../rollout/follow.ts';
import { pathOf, type Stored } from './api.ts';
import type { Swarm } from './manager.ts';
import { finderOf } from './secret-signatures.ts';
import { isRunning, type WatchedTask } from './tasks.ts';

const READ_TIMEOUT_MS = 5000;

/** A service may print another's secret, so the signatures of all count. Only a chosen one is asked for its files. */
export function secretLearner(swarm: Swarm, engine: Engine) {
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
