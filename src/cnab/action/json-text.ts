import type { JsonValue } from '../../base/json/value.ts';

/** The value that text spells in JSON, if it spells one that can be written back. */
export function tryParseJson(text: string): JsonValue | undefined {
  try {
    return JSON.parse(text, (_key, value) => {
      if (typeof value === 'number' && !Number.isFinite(value)) throw new RangeError('the number is too large');
      return value;
    });
  } catch {
    return undefined;
  }
}

/** Whether valid JSON has an integer that parsing would round. */
export function holdsBigInteger(json: string): boolean {
  const numbers =
    json
      .replace(/\\./g, '')
      .replace(/"[^"]*"/g, '')
      .match(/[\d.eE+-]+/g) ?? [];
  return numbers.some((number) => /^-?\d+(\.0+)?$/.test(number) && !Number.isSafeInteger(Number(number)));
}

/** A value as an installer gets it: text as it is, and anything else as JSON. */
export const deliveredForm = (value: JsonValue): string => (typeof value === 'string' ? value : JSON.stringify(value));
