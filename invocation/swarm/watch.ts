import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import { groupBy } from '../collections.ts';
import { type Health, LOG_LINES, type ReadLogs } from '../health.ts';
import { withLabel } from './api.ts';
import { healthOf } from './health.ts';
import type { Swarm } from './manager.ts';
import type { WatchedService, WatchedTask } from './tasks.ts';

const TIMEOUT_MS = { list: 30_000, logs: 8000 };
const FRAME_HEADER = 8;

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
    const answer = await api('GET', `/tasks/${ID}/logs`, { query, signal: AbortSignal.timeout(TIMEOUT_MS.logs) });
    // The transport parses whatever looks like JSON.
    if (!Buffer.isBuffer(answer)) return { text: typeof answer === 'string' ? answer : JSON.stringify(answer) };
    return { text: (Spec.ContainerSpec.TTY ? answer : unframed(answer)).toString() };
  };
}

function unframed(stream: Buffer): Buffer {
  const parts: Buffer[] = [];
  for (let start = FRAME_HEADER; start <= stream.length; ) {
    const end = start + stream.readUInt32BE(start - 4);
    parts.push(stream.subarray(start, end));
    start = end + FRAME_HEADER;
  }
  return Buffer.concat(parts);
}
