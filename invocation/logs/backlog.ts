import { prefixOf } from '../../src/package/installer/operating.ts';
import { groupBy } from '../collections.ts';
import type { Cursor } from './cursor.ts';
import type { Entry } from './entries.ts';
import type { LogSource } from './source.ts';

export interface LogSink {
  cursorOf(source: LogSource): Cursor;
  print(source: LogSource, entry: Entry): void;
  fail(source: LogSource, error: unknown): void;
}

interface Line {
  readonly source: LogSource;
  readonly entry: Entry;
}

/** Prints what has been logged so far, in the order of time. `tail` counts for each replica, across its restarts. */
export async function printBacklog(sources: readonly LogSource[], sink: LogSink, tail?: number): Promise<void> {
  const replicas = [...groupBy(sources, prefixOf).values()].map((own) => {
    // With no line at all, the cursors would not learn where the logs end.
    const lines = linesOf(own, sink, tail === undefined ? undefined : Math.max(tail, 1));
    return tail === undefined ? lines : lastOf(lines, tail);
  });
  const heads = await Promise.all(replicas.map(async (lines) => ({ lines, line: (await lines.next()).value })));
  for (;;) {
    let first: (typeof heads)[number] | undefined;
    for (const head of heads) {
      if (head.line && (!first?.line || head.line.entry.time < first.line.entry.time)) first = head;
    }
    if (!first?.line) return;
    sink.print(first.line.source, first.line.entry);
    first.line = (await first.lines.next()).value;
  }
}

async function* linesOf(sources: readonly LogSource[], sink: LogSink, tail?: number): AsyncGenerator<Line, undefined> {
  for (const source of sources) {
    const query = { tail, follow: false, signal: new AbortController().signal };
    try {
      for await (const entry of sink.cursorOf(source).read(source, query)) yield { source, entry };
    } catch (error) {
      sink.fail(source, error);
    }
  }
}

async function* lastOf(lines: AsyncIterable<Line>, count: number): AsyncGenerator<Line, undefined> {
  const all: Line[] = [];
  for await (const line of lines) all.push(line);
  yield* all.slice(Math.max(0, all.length - count));
}
