import { formatDuration, parseDuration, parseSize } from '../../compose/syntax/units.ts';
import { byteQuantity, literal } from '../kubernetes/values.ts';
import { apply, constant, include, join, type Term } from './term.ts';

/** A family of values that a translation may treat alike. */
export interface Kind {
  readonly family: 'text' | 'number' | 'amount';
  /** The values of the kind, in the syntax that Go and JavaScript share, and in words. */
  readonly syntax?: { readonly pattern: string; readonly what: string };
  /** A value that cannot be mistaken for anything else, given a number of five digits that cannot either. */
  marker(serial: number): string;
  /** What a translation may turn the value into. */
  forms(value: Term, chart: string): Term[];
  readonly samples?: readonly string[];
}

const escapeDollars = (value: Term) => apply('replace "$" "$$"', literal, value);

const times = (factor: number, value: Term): Term => {
  const product = apply(`mulf ${factor}`, (text) => Math.round(Number(text) * factor), value);
  return apply('toString', String, apply('int64', String, product));
};

function sizeForms(size: Term, chart: string): Term[] {
  const bytes = apply(include(chart, 'bytes'), (text) => parseSize(text) ?? '', size);
  return [bytes, apply(include(chart, 'quantity'), (text) => byteQuantity(Number(text)), bytes)];
}

const secondsForms = (seconds: Term): Term[] => [
  seconds,
  times(1e9, seconds),
  apply('duration', (text) => formatDuration(Number(text) * 1e9), seconds),
];

const text = (marker: Kind['marker'], syntax?: Kind['syntax']): Kind => ({
  family: 'text',
  syntax,
  marker,
  forms: (value) => [value, escapeDollars(value)],
});

const number = (marker: Kind['marker']): Kind => ({
  family: 'number',
  syntax: { pattern: '^(0|[1-9][0-9]{0,14})$', what: 'a whole number' },
  marker,
  forms: (value, chart) => [
    ...secondsForms(value),
    ...['k', 'm', 'g'].flatMap((unit) => sizeForms(join([value, constant(unit)]), chart)),
  ],
});

const size = (unit: string): Kind => ({
  family: 'amount',
  syntax: { pattern: '^[0-9]+([.][0-9]+)? ?([kmgtKMGT]([iI]?[bB])?|[bB])?$', what: 'a size such as 512M or 1.5G' },
  marker: (serial) => `${serial}${unit}`,
  forms: (value, chart) => [value, ...sizeForms(value, chart)],
  samples: ['1000001', '64MiB', '0.3gb', '2048m'],
});

/** The marker ends in a zero, which tells the text as it was typed from the number. */
const decimal = (marker: Kind['marker']): Kind => ({
  family: 'amount',
  syntax: { pattern: '^[0-9]*[.]?[0-9]{1,6}$', what: 'a number such as 0.5' },
  marker,
  forms: (value) => [value, apply('toJson', String, apply('float64', Number, value))],
  samples: ['0.001', '0.250', '1.5', '1', '16'],
});

export const NAME = text((serial) => `zq${serial}qz`);

/** In the order to try them. A limit needs a large marker and a reservation a small one. */
export const KINDS: readonly Kind[] = [
  text((serial) => `zq${serial}$qz`),
  NAME,
  text((serial) => `/zq${serial}qz`, { pattern: '^/', what: 'an absolute path' }),
  {
    family: 'amount',
    syntax: { pattern: '^[0-9]+([.][0-9]+)?([KMGTPE]i|[kMGTPE])?$', what: 'a size such as 10Gi' },
    marker: (serial) => `${serial}Gi`,
    forms: (value) => [value],
  },
  size('g'),
  size('k'),
  {
    family: 'amount',
    syntax: { pattern: '^([0-9]+[hms])+$', what: 'a duration in whole seconds, such as 30s or 1m30s' },
    marker: (serial) => `0h${serial}s`,
    forms: (value, chart) => [
      value,
      ...secondsForms(apply(include(chart, 'seconds'), (given) => (parseDuration(given) ?? 0) / 1e9, value)),
    ],
    samples: ['1s', '45s', '1m30s', '2h'],
  },
  decimal((serial) => `${serial / 1000}0`),
  decimal((serial) => `0.0${serial % 10_000}0`),
  number(String),
  number((serial) => String(serial % 1000)),
];
