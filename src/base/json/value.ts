export type JsonValue = string | number | boolean | null | readonly JsonValue[] | JsonObject;
export type JsonObject = { readonly [key: string]: JsonValue };

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Looks up a user's key without meeting `constructor` and its kin on the prototype. */
export function own<T>(record: Readonly<Record<string, T>> | null | undefined, key: string): T | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

export function mapValues<T, U>(
  record: Readonly<Record<string, T>> | null | undefined,
  convert: (value: T, key: string) => U,
): Record<string, U> {
  return Object.fromEntries(Object.entries(record ?? {}).map(([key, value]) => [key, convert(value, key)]));
}

type Text = string | readonly Text[] | { readonly [key: string]: Text };

/** The same structure with every scalar as text, which is how a package sees its parameters. */
export function asText(value: unknown): Text {
  if (Array.isArray(value)) return value.map(asText);
  return isObject(value) ? mapValues(value, asText) : String(value ?? '');
}
