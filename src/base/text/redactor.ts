import { errorMessage, type Problem, StowageError } from '../errors.ts';
import { formsOf } from './secret-forms.ts';

export const MASK = '******';

interface StreamFilter {
  write(chunk: Buffer): void;
  /** Passes on what was held back. Call it when the stream has ended. */
  flush(): void;
}

/** Masks secrets in text, errors and streams. */
export class Redactor {
  readonly #forms: readonly string[];

  constructor(secrets: Iterable<Buffer | string>) {
    this.#forms = [...new Set([...secrets].flatMap((secret) => formsOf(Buffer.from(secret))))];
  }

  text(text: string): string {
    const bytes = Buffer.from(text).toString('latin1');
    return Buffer.from(masked(bytes, this.#find(bytes)), 'latin1').toString();
  }

  problem({ message, place, hint }: Problem): Problem {
    return { message: this.text(message), place, hint: hint && this.text(hint) };
  }

  /** The error itself if it holds no secret. Otherwise a masked one, without the cause. */
  error(error: unknown): unknown {
    const message = errorMessage(error);
    if (this.text(message) === message) return error;
    if (error instanceof StowageError) return error.reword((problem) => this.problem(problem));
    const stack = error instanceof Error && error.stack;
    return Object.assign(new Error(this.text(message)), stack && { stack: this.text(stack) });
  }

  /** Holds back only an ending that may be the start of a secret. */
  stream(forward: (chunk: Buffer) => void): StreamFilter {
    let held = '';
    // How much of what is held belongs to a secret whose mask has gone out already.
    let covered = 0;
    const pass = (bytes: string, cut: number) => {
      const spans = this.#find(bytes, covered);
      const output = masked(bytes.slice(0, cut), spans).slice(covered > 0 ? MASK.length : 0);
      const last = spans.findLast(({ start }) => start < cut);
      if (cut > 0) covered = Math.max(0, (last?.end ?? 0) - cut);
      held = bytes.slice(cut);
      if (output) forward(Buffer.from(output, 'latin1'));
    };
    return {
      write: (chunk) => {
        const bytes = held + chunk.toString('latin1');
        pass(bytes, this.#undecidedFrom(bytes));
      },
      flush: () => pass(held, held.length),
    };
  }

  /** In order, with overlapping ones joined. */
  #find(bytes: string, covered = 0): Span[] {
    const found: Span[] = covered > 0 ? [{ start: 0, end: covered }] : [];
    for (const form of this.#forms) {
      for (let start = bytes.indexOf(form); start >= 0; start = bytes.indexOf(form, start + 1)) {
        found.push({ start, end: start + form.length });
      }
    }
    const spans: Span[] = [];
    for (const span of found.sort((one, other) => one.start - other.start)) {
      const last = spans.at(-1);
      if (last && span.start < last.end) last.end = Math.max(last.end, span.end);
      else spans.push(span);
    }
    return spans;
  }

  #undecidedFrom(bytes: string): number {
    let earliest = bytes.length;
    for (const form of this.#forms) {
      let start = bytes.indexOf(form.charAt(0), bytes.length - form.length + 1);
      while (start >= 0 && start < earliest) {
        if (form.startsWith(bytes.slice(start))) earliest = start;
        start = bytes.indexOf(form.charAt(0), start + 1);
      }
    }
    return earliest;
  }
}

interface Span {
  readonly start: number;
  end: number;
}

function masked(bytes: string, spans: readonly Span[]): string {
  let output = '';
  let position = 0;
  for (const { start, end } of spans.filter((span) => span.start < bytes.length)) {
    output += bytes.slice(position, start) + MASK;
    position = end;
  }
  return output + bytes.slice(position);
}

/** The texts and numbers anywhere in a value. */
export function textsIn(value: unknown): string[] {
  if (typeof value === 'string' || typeof value === 'number') return [String(value)];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(textsIn) : [];
}
