import { type Entry, readEntries } from './entries.ts';
import type { LogQuery, LogSource } from './source.ts';

/** A node that has stopped answering leaves the call open. */
const SILENCE_MS = 30_000;

/** How far one source has been read, so that reading it again repeats no line. */
export class Cursor {
  #time: string | undefined;
  /** How many lines of that very time have been given. */
  #count = 0;

  constructor(since?: string) {
    this.#time = since;
  }

  /** Gives the lines that are new. Only the container that runs is followed. */
  async *read(source: LogSource, { tail, follow, signal }: Omit<LogQuery, 'since'>): AsyncGenerator<Entry> {
    for (const open of source.runs) {
      const since = this.#time;
      let repeats = this.#count;
      const follows = follow && source.isRunning && open === source.runs.at(-1);
      const closer = new AbortController();
      const close = () => closer.abort();
      const expectAnswer = () => (follows ? undefined : setTimeout(close, SILENCE_MS));
      signal.addEventListener('abort', close);
      let timer = expectAnswer();
      try {
        for await (const entries of readEntries(await open({ since, tail, follow: follows, signal: closer.signal }))) {
          clearTimeout(timer);
          for (const entry of entries) {
            if (since && (entry.time < since || (entry.time === since && repeats-- > 0))) continue;
            this.#advance(entry.time);
            yield entry;
          }
          timer = expectAnswer();
        }
        closer.signal.throwIfAborted();
      } catch (error) {
        throw closer.signal.aborted && !signal.aborted ? new Error('its node does not answer') : error;
      } finally {
        clearTimeout(timer);
        signal.removeEventListener('abort', close);
      }
    }
  }

  #advance(time: string): void {
    if (time === this.#time) this.#count++;
    else if (!this.#time || time > this.#time) [this.#time, this.#count] = [time, 1];
  }
}
