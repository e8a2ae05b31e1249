import { type Place, type Problem, throwProblems } from '../base/errors.ts';
import type { SourceText } from '../base/yaml/tree.ts';
import { Budget } from './budget.ts';
import { expand } from './variables/expand.ts';
import { EMPTY_SCOPE, type Scope, withDefaults } from './variables/substitute.ts';
import { usesIn, type VariableUse } from './variables/uses.ts';

export interface DotenvOptions {
  /** What `${NAME}` in a value can name, besides the file's earlier entries. */
  readonly scope?: Scope;
  /** Takes everything after the `=` as it stands, as `docker run --env-file` does. */
  readonly raw?: boolean;
  /** That of the project which reads the file. */
  readonly budget?: Budget;
  readonly onEntry?: (entry: DotenvEntry) => void;
}

export interface DotenvEntry {
  readonly name: string;
  readonly place: Place;
  readonly isBare: boolean;
  /** Its value before substitution, unless that is literal. */
  readonly template?: string;
  readonly uses: readonly VariableUse[];
}

interface Value {
  readonly text: string;
  /** The form in which to substitute variables, unless the value is literal. */
  readonly template?: string;
  /** Where the next entry may start. */
  readonly end: number;
}

const BLANK_OR_COMMENT = /[^\S\n]*(?:#[^\n]*)?(?:\n|$)/y;
const NAME = /[ \t]*(?:export[ \t]+)?([^\s=:#'"]+)[ \t]*(?:(=|:(?=\s))|(?=#|\n|$))/y;
const QUOTE = /[ \t]*(['"])/y;
const ESCAPES = new Map(Object.entries({ n: '\n', r: '\r', t: '\t', '"': '"', '\\': '\\' }));

/** Reads `NAME=value` lines as Compose does, with `export`, quotes and comments. A bare `NAME` has no value. */
export function parseDotenv(source: SourceText, options: DotenvOptions = {}): Map<string, string | undefined> {
  const { text, file, firstLine = 1 } = source;
  const entries = new Map<string, string | undefined>();
  const scope = withDefaults(options.scope ?? EMPTY_SCOPE, entries);
  const { budget = new Budget() } = options;
  const problems: Problem[] = [];
  const unread = new Map<string, Place>();

  function define(name: string, value: string, place: Place, uses: readonly VariableUse[]): void {
    for (const use of uses) unread.delete(use.name);
    const earlier = unread.get(name);
    if (earlier && entries.get(name) !== value) {
      const message = `this value of ${name} has no effect, as line ${place.line} sets it again`;
      scope.warn({ message, place: earlier, hint: 'Remove one of the two.' });
    }
    unread.set(name, place);
    entries.set(name, value);
  }

  // No message quotes the text: these files hold passwords.
  function readEntry(start: number, place: Place): number {
    if (matchAt(BLANK_OR_COMMENT, text, start)) return nextLine(text, start);
    budget.spend('values', 1, { subject: 'this line', place });
    const [head, name, equals] = matchAt(NAME, text, start) ?? [];
    if (!head || !name) {
      problems.push({ message: 'this line is not of the form NAME=value', place, hint: 'Start a comment with "#".' });
    } else if (!equals) {
      options.onEntry?.({ name, place, isBare: true, uses: [] });
      entries.set(name, undefined);
    } else {
      const value = (options.raw ? readRaw : readValue)(text, start + head.length);
      if (value) {
        const { template } = value;
        const uses = usesIn(template ?? '', place, scope);
        options.onEntry?.({ name, place, isBare: false, template, uses });
        define(name, substituted(name, value, scope, place, budget), place, uses);
        return value.end;
      }
      const hint = 'Close the quote, and put nothing but a comment after it.';
      problems.push({ message: `the quotes around the value of ${name} do not match`, place, hint });
    }
    return nextLine(text, start);
  }

  for (let index = 0, line = firstLine; index < text.length; ) {
    const place = { file, line };
    budget.spend('envLines', 1, { subject: 'this line', place });
    const end = readEntry(index, place);
    for (let at = text.indexOf('\n', index); at >= 0 && at < end; at = text.indexOf('\n', at + 1)) line++;
    index = end;
  }
  throwProblems(problems);
  return entries;
}

/** Compose would blank out what it cannot substitute. That is more often part of a password, so it stays. */
function substituted(name: string, { text, template }: Value, scope: Scope, place: Place, budget: Budget): string {
  if (!template?.includes('$')) return text;
  const { value, errors } = expand(template, scope, { budget, subject: `the value of ${name}`, place });
  if (errors.length === 0 && typeof value === 'string') return value;
  const message = `the value of ${name} is kept as written, because a "$" in it names no parameter that holds text`;
  scope.warn({ message, place, hint: 'Put it in single quotes if that is what you mean.' });
  return text;
}

function readRaw(text: string, start: number): Value {
  const end = nextLine(text, start);
  return { text: text.slice(start, end).replace(/\n$/, ''), end };
}

function readValue(text: string, start: number): Value | undefined {
  const [opening, quote] = matchAt(QUOTE, text, start) ?? [];
  if (!opening) {
    const line = readRaw(text, start);
    const value = line.text.replace(/[ \t]#.*/s, '').trim();
    return { text: value, template: value, end: line.end };
  }
  const first = start + opening.length;
  let last = first;
  while (last < text.length && text[last] !== quote) last += text[last] === '\\' ? 2 : 1;
  if (last >= text.length || !matchAt(BLANK_OR_COMMENT, text, last + 1)) return undefined;

  const [body, end] = [text.slice(first, last), nextLine(text, last)];
  if (quote === "'") return { text: body.replaceAll("\\'", "'"), end };
  const decode = (dollar: string) =>
    body.replace(/\\(.)/g, (sequence, code) => (code === '$' ? dollar : (ESCAPES.get(code) ?? sequence)));
  return { text: decode('$'), template: decode('$$'), end };
}

function matchAt(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}

const nextLine = (text: string, index: number) => text.indexOf('\n', index) + 1 || text.length;
