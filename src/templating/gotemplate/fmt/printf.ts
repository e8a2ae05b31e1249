import { type Bytes, encodeRune, runeAt } from '../bytes.ts';
import { integerOf, isNothing, typeName, type Value } from '../values.ts';
import type { Spec } from './spec.ts';
import { formatValue, show } from './value.ts';

const MAX_WIDTH = 1e6;

/** Go's `fmt.Sprintf`. As there, a mistake in the format shows in the result and is no error. */
export function printf(format: Bytes, args: readonly Value[]): Bytes {
  return new Printf(format, args).run();
}

class Printf {
  readonly #args: readonly Value[];
  #rest: Bytes;
  #output = '';
  #nextArgument = 0;
  #usesIndexes = false;
  #badIndex = false;

  constructor(format: Bytes, args: readonly Value[]) {
    this.#rest = format;
    this.#args = args;
  }

  run(): Bytes {
    while (this.#rest) {
      this.#output += this.#take(/^[^%]*/);
      if (this.#take(/^%/)) this.#apply(this.#readSpec());
    }
    const extra = this.#usesIndexes ? [] : this.#args.slice(this.#nextArgument);
    const describe = (value: Value) => (isNothing(value) ? '<nil>' : `${typeName(value)}=${show(value)}`);
    return extra.length > 0 ? `${this.#output}%!(EXTRA ${extra.map(describe).join(', ')})` : this.#output;
  }

  #apply(spec: Spec): void {
    if (spec.verb === '') this.#output += '%!(NOVERB)';
    else if (spec.verb === '%') this.#output += '%';
    else if (this.#badIndex) this.#output += `%!${spec.verb}(BADINDEX)`;
    else if (this.#nextArgument >= this.#args.length) this.#output += `%!${spec.verb}(MISSING)`;
    else this.#output += formatValue(this.#args[this.#nextArgument++], spec);
  }

  #readSpec(): Spec {
    this.#badIndex = false;
    const flags = this.#take(/^[-+# 0]*/);
    let indexed = this.#readIndex();
    let width: number | undefined;
    let precision: number | undefined;

    if (this.#take(/^\*/)) {
      width = this.#numberArgument('%!(BADWIDTH)', -MAX_WIDTH);
      indexed = false;
    } else {
      width = this.#readNumber();
      this.#badIndex ||= indexed && width !== undefined;
    }
    if (this.#take(/^\.(?!$)/)) {
      this.#badIndex ||= indexed;
      indexed = this.#readIndex();
      const starred = this.#take(/^\*/) !== '';
      precision = starred ? this.#numberArgument('%!(BADPREC)', 0) : (this.#readNumber() ?? 0);
      indexed &&= !starred;
    }
    if (!indexed) this.#readIndex();

    const verb = this.#readVerb();
    const [plus, sharp] = [flags.includes('+'), flags.includes('#')];
    const minus = flags.includes('-') || (width ?? 0) < 0;
    return {
      verb,
      minus,
      precision,
      width: width && Math.abs(width),
      space: flags.includes(' '),
      zero: flags.includes('0') && !minus,
      ...(verb === 'v' || verb === 'w' ? { fieldNames: plus, goSyntax: sharp } : { plus, sharp }),
    };
  }

  #readVerb(): Bytes {
    const { code, bytes } = runeAt(this.#rest, 0);
    this.#rest = this.#rest.slice(bytes.length);
    return bytes && encodeRune(code);
  }

  /** Reads `[n]`, which picks the next argument, and says whether it was well formed. */
  #readIndex(): boolean {
    const text = this.#take(/^\[(?:(?=[\s\S]{2})[^\]]*\])?/);
    if (!text) return false;
    this.#usesIndexes = true;
    const digits = /^\[(\d+)\]$/.exec(text)?.[1];
    if (Number(digits) >= 1 && Number(digits) <= this.#args.length) this.#nextArgument = Number(digits) - 1;
    else this.#badIndex = true;
    return digits !== undefined && !overflows(digits);
  }

  #readNumber(): number | undefined {
    const digits = this.#take(/^\d*/);
    if (overflows(digits)) this.#rest = '';
    return digits && !overflows(digits) ? Number(digits) : undefined;
  }

  #numberArgument(complaint: string, least: number): number | undefined {
    const value = this.#nextArgument < this.#args.length ? integerOf(this.#args[this.#nextArgument++]) : undefined;
    if (value !== undefined && value >= least && value <= MAX_WIDTH) return Number(value);
    this.#output += complaint;
    return undefined;
  }

  #take(pattern: RegExp): Bytes {
    const text = pattern.exec(this.#rest)?.[0] ?? '';
    this.#rest = this.#rest.slice(text.length);
    return text;
  }
}

/** Go checks the limit before it reads each digit, so the last one does not count. */
const overflows = (digits: string) => Number(digits.slice(0, -1)) > MAX_WIDTH;
