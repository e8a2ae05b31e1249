const PREFIX = 'Error: ';
const MOST_HELD_BYTES = 64 * 1024;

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
    if (this.#held.length > MOST_HELD_BYTES) this.flush();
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
