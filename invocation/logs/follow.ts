import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage, StowageError, type Warn } from '../../src/base/errors.ts';
import type { LogSink } from './backlog.ts';
import type { LogReader, LogSource } from './source.ts';

const POLL_MS = 1000;
/** Swarm never ends a log that is followed. This many polls after its container, its last lines have come. */
const DRAINING_POLLS = 2;
/** An upgrade may remove the only service for a moment. */
const POLLS_UNTIL_UNINSTALLED = 5;

interface Reading {
  source: LogSource;
  readonly stop: AbortController;
  /** For how many polls the container that it follows has not been running. */
  idlePolls: number;
}

/** Prints new lines as they come, from containers that start later too, until the installation has no services. */
export async function followLogs(survey: LogReader, sink: LogSink, warn: Warn, pollMs = POLL_MS): Promise<void> {
  const readings = new Map<string, Reading>();
  /** The state in which each source that does not run was read to its end. */
  const finished = new Map<string, string>();

  async function read(source: LogSource): Promise<void> {
    const reading = { source, stop: new AbortController(), idlePolls: 0 };
    readings.set(source.id, reading);
    try {
      for await (const entry of sink.cursorOf(source).read(source, { follow: true, signal: reading.stop.signal })) {
        sink.print(reading.source, entry);
      }
    } catch (error) {
      if (!reading.stop.signal.aborted) sink.fail(source, error);
    }
    if (!source.isRunning && !reading.stop.signal.aborted) finished.set(source.id, source.state);
    readings.delete(source.id);
  }

  let complaint: string | undefined;
  for (let emptyPolls = 0; emptyPolls < POLLS_UNTIL_UNINSTALLED; await sleep(pollMs)) {
    const seen = await survey().catch((error: unknown) => {
      const message = error instanceof StowageError ? error.problems[0].message : errorMessage(error);
      if (message !== complaint) warn({ message, hint: 'Still following.' });
      complaint = message;
    });
    if (!seen) continue;
    complaint = undefined;
    emptyPolls = seen.isInstalled ? 0 : emptyPolls + 1;
    const present = new Map(seen.sources.map((source) => [source.id, source]));
    for (const [id, reading] of readings) {
      const source = present.get(id);
      // The number of replicas may have changed, and with it the prefix.
      if (source) reading.source = { ...reading.source, replica: source.replica };
      if (reading.source.isRunning && !source?.isRunning && ++reading.idlePolls > DRAINING_POLLS) reading.stop.abort();
    }
    for (const source of seen.sources) {
      if (!readings.has(source.id) && finished.get(source.id) !== source.state) void read(source);
    }
  }
  for (const { stop } of readings.values()) stop.abort();
}
