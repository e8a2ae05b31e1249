import { MAX_LOG_BYTES } from './outputs.ts';

const HEAD_BYTES = MAX_LOG_BYTES / 4;
const ROOM_FOR_NOTICE = 64;
const TAIL_BYTES = MAX_LOG_BYTES - HEAD_BYTES - ROOM_FOR_NOTICE;

/** Keeps the start and the end of what it is given, which say what was tried and how it ended. */
export class BoundedLog {
  #chunks: Buffer[] = [];
  #held = 0;
  #dropped = 0;

  write(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#held += chunk.length;
    if (this.#held > 2 * MAX_LOG_BYTES) this.#trim();
  }

  content(): Buffer {
    if (this.#held + this.#dropped <= MAX_LOG_BYTES) return Buffer.concat(this.#chunks);
    const [head, tail] = this.#trim();
    return Buffer.concat([head, Buffer.from(`\n[${this.#dropped} bytes left out]\n`), tail]);
  }

  #trim(): [head: Buffer, tail: Buffer] {
    const all = Buffer.concat(this.#chunks);
    const kept: [Buffer, Buffer] = [all.subarray(0, HEAD_BYTES), all.subarray(-TAIL_BYTES)];
    this.#chunks = [...kept];
    this.#held = HEAD_BYTES + TAIL_BYTES;
    this.#dropped += all.length - this.#held;
    return kept;
  }
}

const PREFIX = 'Error: ';
const MAX_HELD_BYTES = 64 * 1024;

/**
 * Passes an installer's standard error on, but holds back the `Error:` lines that it ends with.
 * They become the action's own error, so that a failure is reported once, in the installer's words.
 */
export class ErrorLines {
  readonly #forward: (chunk: Buffer) => void;
  // Latin-1 keeps bytes as they are, whatever a chunk's boundary cuts through.
  #held = '';
  #midLine = false;

  constructor(forward: (chunk: Buffer) => void) {
    this.#forward = forward;
  }

  write(chunk: Buffer): void {
    const lines = (this.#held + chunk.toString('latin1')).split(/(?<=\n)/);
    const mayBeError = (line: string, index: number) =>
      (index > 0 || !this.#midLine) && (line.startsWith(PREFIX) || PREFIX.startsWith(line));
    const firstHeld = lines.findLastIndex((line, index) => !mayBeError(line, index)) + 1;
    this.#pass(lines.slice(0, firstHeld).join(''));
    this.#held = lines.slice(firstHeld).join('');
    if (this.#held.length > MAX_HELD_BYTES) this.flush();
  }

  flush(): void {
    this.#pass(this.#held);
    this.#held = '';
  }

  /** The messages held back, which are then no longer passed on. */
  take(): string[] {
    if (!this.#held.startsWith(PREFIX)) return [];
    const lines = Buffer.from(this.#held, 'latin1').toString().split('\n');
    this.#held = '';
    return lines.map((line) => line.slice(PREFIX.length).trimEnd()).filter(Boolean);
  }

  #pass(text: string): void {
    if (!text) return;
    this.#midLine = !text.endsWith('\n');
    this.#forward(Buffer.from(text, 'latin1'));
  }
}
