import { formatDuration, parseDuration, parseSize } from '../../syntax/units.ts';
import { byteQuantity, literal } from '../kubernetes/values.ts';
import type { Marker } from './input.ts';
import { apply, constant, include, join, type Term } from './term.ts';

/** A family of values for which one marker stands. */
export interface Kind {
  /** Its values, as a pattern and in words. Without it, any text is one. */
  readonly syntax?: { readonly pattern: RegExp; readonly what: string };
  readonly marker: Marker;
  /** Whether rounding can swallow the marker without a trace. */
  readonly hasFraction?: boolean;
  /** What a translation may turn the value into. */
  forms(value: Term, chart: string): Term[];
}

const times = (factor: number, value: Term): Term => {
  const product = apply(`mulf ${factor}`, (text) => Math.round(Number(text) * factor), value);
  return apply('toString', String, apply('int64', String, product));
};

function sizeForms(size: Term, chart: string): Term[] {
  const bytes = apply(include(chart, 'bytes'), (text) => parseSize(text) ?? Number.POSITIVE_INFINITY, size);
  return [bytes, apply(include(chart, 'quantity'), (text) => byteQuantity(Number(text)), bytes)];
}

/** For a number that the Compose file puts a unit after. */
const sizeFormsWithUnit = (amount: Term, chart: string) =>
  ['k', 'm', 'g'].flatMap((unit) => sizeForms(join([amount, constant(unit)]), chart));

const secondsForms = (seconds: Term): Term[] => [
  seconds,
  times(1e9, seconds),
  apply('duration', (text) => formatDuration(Number(text) * 1e9), seconds),
];

const textForms = (value: Term) => [value, apply('replace "$" "$$"', literal, value)];

/**
 * A command line is split at spaces, quotes and backslashes, and Kubernetes expands `$`. A marker holds each of these
 * that its kind allows, so it arrives whole only where they all would.
 */
const QUOTINGS = [
  { allowed: `$ '"\\`, banned: '', without: '' },
  { allowed: `$ "\\`, banned: "'", without: 'single quotes' },
  { allowed: `$ '`, banned: '"\\\\', without: 'double quotes or backslashes' },
  { allowed: '$', banned: ` \\t\\r\\n'"\\\\`, without: 'spaces, quotes or backslashes' },
  { allowed: '', banned: ` \\t\\r\\n'"\\\\$`, without: 'spaces, quotes, backslashes or "$"' },
];

const TEXTS = QUOTINGS.map(
  ({ allowed, banned, without }): Kind => ({
    syntax: banned ? { pattern: new RegExp(`^[^${banned}]*$`), what: `text with no ${without}` } : undefined,
    marker: (serial) => `zq${serial}${allowed}qz`,
    forms: textForms,
  }),
);

const PATHS = QUOTINGS.map(
  ({ allowed, banned, without }): Kind => ({
    syntax: banned
      ? { pattern: new RegExp(`^/[^${banned}]*$`), what: `an absolute path with no ${without}` }
      : { pattern: /^\//, what: 'an absolute path' },
    marker: (serial) => `/zq${serial}${allowed}qz`,
    forms: textForms,
  }),
);

export const RELEASE_NAME: Kind = {
  syntax: { pattern: /^[a-z0-9]([a-z0-9-]*[a-z0-9])?$/, what: 'made of lower-case letters, digits and "-"' },
  marker: (serial) => `zq${serial}qz`,
  forms: (value) => [value],
};

const QUANTITY: Kind = {
  syntax: { pattern: /^\d+(\.\d+)?([KMGTPE]i|[kMGTPE])?$/, what: 'a size such as 10Gi' },
  marker: (serial) => `${serial}Gi`,
  forms: (value) => [value],
};

const DURATION: Kind = {
  syntax: { pattern: /^(\d{1,9}[hms]){1,3}$/, what: 'a duration in whole seconds, such as 30s or 1m30s' },
  marker: (serial) => `0h${serial}s`,
  forms: (value, chart) => [
    value,
    ...secondsForms(apply(include(chart, 'seconds'), (given) => (parseDuration(given) ?? 0) / 1e9, value)),
  ],
};

const size = (marker: Marker): Kind => ({
  syntax: { pattern: /^\d{1,15}(\.\d{1,6})? ?([kmgtKMGT]([iI]?[bB])?|[bB])?$/, what: 'a size such as 512M or 1.5G' },
  marker,
  forms: (value, chart) => [value, ...sizeForms(value, chart)],
});

/** The marker ends in a zero, which tells the text as it was typed from the number. */
const decimal = (marker: Marker, moreForms?: Kind['forms']): Kind => ({
  syntax: { pattern: /^(\d{1,9}|\d{0,9}\.\d{1,6})$/, what: 'a number such as 0.5' },
  marker,
  hasFraction: true,
  forms: (value, chart) => [
    value,
    apply('toJson', String, apply('float64', Number, value)),
    ...(moreForms?.(value, chart) ?? []),
  ],
});

const number = (marker: Marker): Kind => ({
  syntax: { pattern: /^(0|[1-9]\d{0,14})$/, what: 'a whole number' },
  marker,
  forms: (value, chart) => [
    ...secondsForms(value),
    ...secondsForms(times(60, value)),
    ...sizeFormsWithUnit(value, chart),
  ],
});

/** In the order to try them. A limit needs a large marker and a reservation a small one. */
export const KINDS: readonly Kind[] = [
  ...TEXTS,
  ...PATHS,
  QUANTITY,
  size((serial) => `${serial}g`),
  size((serial) => `${serial}k`),
  size((serial) => `${serial % 1000}k`),
  DURATION,
  decimal((serial) => `${serial / 1000}0`, sizeFormsWithUnit),
  decimal((serial) => `0.0${serial % 10_000}0`),
  number(String),
  number((serial) => String(serial % 1000)),
];
