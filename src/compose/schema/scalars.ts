import { didYouMean } from '../../base/text/nearest.ts';
import type { YamlData } from '../../base/yaml/emit.ts';
import { rebase } from '../paths.ts';
import { formatDuration, parseDuration, parseSize } from '../syntax/units.ts';
import { type Codec, refine } from './codec.ts';
import { assignments, dictionary, list } from './collections.ts';

/** A single value that `parse` understands. Whether it was quoted rarely matters, since a variable may have given it. */
export function scalar<T extends YamlData>(
  what: string,
  parse: (text: string, plain: boolean) => T | undefined,
  write: (value: T) => YamlData | undefined = (value) => value,
): Codec<T> {
  return {
    read(node, at) {
      const value = node.kind === 'scalar' && !node.failed ? parse(node.text, node.plain) : undefined;
      return value ?? at.expected(node, what);
    },
    write,
  };
}

export const text = scalar('text', (value) => value);
export const texts = list(text);
export const nonEmptyText = scalar('text that is not empty', (value) => value || undefined);
export const path = refine(nonEmptyText, (value, _, at) => rebase(at.folder, value));

const textOr = <Empty extends string | null>(empty: Empty): Codec<string | Empty> => ({
  read: (node, at) => (node.kind === 'null' ? empty : text.read(node, at)),
  write: (value) => value,
});

export const labels = assignments(textOr(''));
export const options = dictionary(textOr(''));
/** An entry with no value is null. */
export const environment = assignments(textOr(null));

export function oneOf<const Choice extends string>(...choices: readonly Choice[]): Codec<Choice> {
  return {
    read(node, at) {
      const given = node.kind === 'scalar' ? node.text : '';
      const choice = choices.find((each) => each === given) ?? choices.find((each) => each === given.toLowerCase());
      return choice ?? at.expected(node, `one of ${choices.join(', ')}`, didYouMean(given, choices));
    },
    write: (value) => value,
  };
}

export const boolean = scalar('true or false', (value) =>
  /^(true|yes|y|on)$/i.test(value) ? true : /^(false|no|n|off)$/i.test(value) ? false : undefined,
);

/** A boolean that is false unless it is set. */
export const flag: Codec<boolean> = { ...boolean, write: (value) => value || undefined };

function parseInteger(value: string, min = Number.MIN_SAFE_INTEGER, max = Number.MAX_SAFE_INTEGER) {
  return /^[-+]?\d+$/.test(value) && Number(value) >= min && Number(value) <= max ? Number(value) : undefined;
}

export const integer = scalar('an integer', (value) => parseInteger(value));
export const count = scalar('a whole number', (value) => parseInteger(value, 0));
export const between = (min: number, max: number) =>
  scalar(`a whole number from ${min} to ${max}`, (value) => parseInteger(value, min, max));

const parseNumber = (value: string) =>
  /^\+?(\d+(\.\d*)?|\.\d+)(e[-+]?\d{1,2})?$/i.test(value) && Number(value) < 2 ** 53 ? Number(value) : undefined;

export const number = scalar('a number such as 0.5', parseNumber);
/** Written as text, which is all that version 3 files allow. */
export const cpus = scalar('a number of CPUs such as 0.5', parseNumber, String);

/** In nanoseconds. */
export const duration = scalar('a duration such as 30s or 1m30s', parseDuration, formatDuration);

const SIZE = 'a size such as 512M or 1.5G';
/** In bytes. */
export const size = scalar(SIZE, parseSize, String);
export const sizeAsNumber = scalar(SIZE, parseSize);
export const sizeOrUnlimited = scalar(`${SIZE}, or -1`, (value) => (value === '-1' ? -1 : parseSize(value)), String);

/** Octal, except for a bare number with no leading zero, which YAML has always read as decimal. */
export const fileMode = scalar('a file mode such as 0440', (value, plain) => {
  if (plain && /^[1-9]\d*$/.test(value)) return parseInteger(value, 0, 0o7777);
  const digits = /^(?:0o?)?([0-7]{1,4})$/.exec(value)?.[1];
  return digits === undefined ? undefined : Number.parseInt(digits, 8);
});
