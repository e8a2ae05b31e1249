import { MOST_LOG_BYTES } from './limits.ts';

const HEAD_BYTES = MOST_LOG_BYTES / 4;
const ROOM_FOR_NOTICE = 64;
const TAIL_BYTES = MOST_LOG_BYTES - HEAD_BYTES - ROOM_FOR_NOTICE;

/** Keeps the start and the end of what it is given, which say what was tried and how it ended. */
export class BoundedLog {
  #chunks: Buffer[] = [];
  #held = 0;
  #dropped = 0;

  write(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#held += chunk.length;
    if (this.#held > 2 * MOST_LOG_BYTES) this.#trim();
  }

  content(): Buffer {
    if (this.#held + this.#dropped <= MOST_LOG_BYTES) return Buffer.concat(this.#chunks);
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
