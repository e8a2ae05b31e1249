type Operator = ':-' | '-' | ':?' | '?' | ':+' | '+';

export interface Reference {
  readonly name: string;
  readonly operator?: Operator;
  /** What follows the operator: a default, a message or a replacement. */
  readonly operand: Template;
  /** The longer name that the text could also be read as, had that been defined: `a-b` for `${a-b}`. */
  readonly otherReading?: string;
}

export type Template = readonly (string | Reference)[];

type IsDefined = (name: string) => boolean;

const OPERATORS: readonly Operator[] = [':-', '-', ':?', '?', ':+', '+'];
const BARE_NAME = /[A-Za-z_]\w*(?:[.-]\w+){0,32}/y;
const MAX_NESTING = 32;

/**
 * Splits text into literal parts and references, or gives nothing if a `${` is malformed.
 * A name may hold `-` and `.`, which makes `${a-b}` and `$a.b` ambiguous: the longest defined name wins, and
 * Compose's own reading holds if there is none.
 */
export function parseTemplate(text: string, isDefined: IsDefined, depth = 0): Template | undefined {
  const parts: (string | Reference)[] = [];
  let index = 0;
  for (let dollar = text.indexOf('$'); dollar >= 0; dollar = text.indexOf('$', index)) {
    parts.push(text.slice(index, dollar));
    BARE_NAME.lastIndex = dollar + 1;
    const run = BARE_NAME.exec(text)?.[0];
    if (run) {
      const readings = prefixes(run, /[.-]/g);
      const name = readings.findLast(isDefined) ?? readings[0] ?? run;
      parts.push({ name, operand: [], ...(name !== run && { otherReading: run }) });
      index = dollar + 1 + name.length;
    } else if (text[dollar + 1] === '{') {
      const end = closingBrace(text, dollar + 1);
      const reference = end && depth < MAX_NESTING && parseBraced(text.slice(dollar + 2, end), isDefined, depth);
      if (!reference) return undefined;
      parts.push(reference);
      index = end + 1;
    } else {
      parts.push('$');
      index = dollar + (text[dollar + 1] === '$' ? 2 : 1);
    }
  }
  return [...parts, text.slice(index)].filter((part) => part !== '');
}

/** The tables of all letters take a millisecond to compile, and few names need them. */
function bracedName(body: string): string | undefined {
  const isAscii = /^[ -~]*$/.test(body);
  return (isAscii ? /^\w+(?:[.-]+\w+){0,32}/ : /^[\p{L}\p{N}_]+(?:[.-]+[\p{L}\p{N}_]+){0,32}/u).exec(body)?.[0];
}

function parseBraced(body: string, isDefined: IsDefined, depth: number): Reference | undefined {
  const run = bracedName(body);
  if (!run) return undefined;
  const operatorAfter = (name: string) => OPERATORS.find((operator) => body.startsWith(operator, name.length));
  const readings = prefixes(run, /-+/g).filter((name) => name === body || operatorAfter(name));
  const name = operatorAfter(run)?.startsWith(':') ? run : (readings.findLast(isDefined) ?? readings[0]);
  if (!name) return undefined;
  const operator = operatorAfter(name);
  const operand = parseTemplate(body.slice(name.length + (operator?.length ?? 0)), isDefined, depth + 1);
  return operand && { name, operator, operand, ...(name !== run && { otherReading: run }) };
}

/** The text up to each separator, and then the whole of it. */
const prefixes = (text: string, separators: RegExp) => [
  ...[...text.matchAll(separators)].map(({ index }) => text.slice(0, index)),
  text,
];

function closingBrace(text: string, opening: number): number | undefined {
  let open = 0;
  for (let index = opening; index < text.length; index++) {
    if (text[index] === '{') open++;
    if (text[index] === '}' && --open === 0) return index;
  }
  return undefined;
}
