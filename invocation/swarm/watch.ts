import type { Readable } from 'node:stream';
import { ifMissing } from '../../src/clients/docker/engine.ts';
import { readOutput } from '../../src/clients/docker/frames.ts';
import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { FileSpec } from '../../src/compose/translate/swarm/spec.ts';
import { groupBy, mapBounded } from '../collections.ts';
import { type Health, LOG_LINES, type ReadLogs } from '../health.ts';
import { pathOf, type Stored, withLabel } from './api.ts';
import { healthOf } from './health.ts';
import type { Swarm } from './manager.ts';
import { finderOf } from './secret-signatures.ts';
import type { WatchedService, WatchedTask } from './tasks.ts';

const TIMEOUT_MS = { list: 30_000, logs: 8000 };

/** Two calls, however many services there are. */
export async function readHealth(swarm: Swarm): Promise<Health[]> {
  const request = { query: withLabel(STACK_LABEL, swarm.stack), signal: AbortSignal.timeout(TIMEOUT_MS.list) };
  // In this order, the task that made Swarm pause or roll back is seen to have ended.
  const services = await swarm.api<WatchedService[]>('GET', '/services', request);
  const tasks = groupBy(await swarm.api<WatchedTask[]>('GET', '/tasks', request), ({ ServiceID }) => ServiceID);
  return services.map((service) =>
    healthOf({
      service,
      tasks: tasks.get(service.ID) ?? [],
      logsOf: (task) => (task.Status.ContainerStatus?.ContainerID ? logsOf(swarm, task) : undefined),
    }),
  );
}

function logsOf({ api }: Swarm, { ID, Spec }: WatchedTask): ReadLogs {
  return async () => {
    const query = { stdout: true, stderr: true, tail: LOG_LINES };
    const signal = AbortSignal.timeout(TIMEOUT_MS.logs);
    const answer = await api<Readable>('GET', `/tasks/${ID}/logs`, { query, signal, isStream: true });
    const parts: Buffer[] = [];
    for await (const { data } of readOutput(answer, Spec.ContainerSpec.TTY)) parts.push(data);
    const output = Buffer.concat(parts);
    const secrets = await mapBounded(Spec.ContainerSpec.Secrets ?? [], ({ SecretID = '' }) =>
      api<Stored<FileSpec>>('GET', pathOf('secret', SecretID)).catch(ifMissing),
    );
    return {
      text: output.toString(),
      secrets: secrets.flatMap((each) => (each && finderOf(each.Spec)?.(output)) ?? []),
    };
  };
}
