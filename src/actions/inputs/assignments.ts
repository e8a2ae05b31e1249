import { StowageError } from '../../base/errors.ts';
import type { JsonValue } from '../../base/json/value.ts';

/** Values by name, or a list of `NAME=VALUE` as on the command line. A name whose value is `undefined` is not given. */
export type Named<Value> = readonly string[] | Readonly<Record<string, Value | undefined>>;

/** A group may be nested or spelt out: `{ web: { port: 80 } }` is `{ 'web.port': 80 }`. */
export type ParameterValues = Named<JsonValue>;

export const isTextList = <Value>(given: Named<Value>): given is readonly string[] => Array.isArray(given);

/** The values as `NAME=VALUE`. An object is one JSON value if its name is a parameter's, and otherwise a group. */
export function asAssignments(given: ParameterValues = [], isParameter: (name: string) => boolean): readonly string[] {
  if (isTextList(given)) return given;
  const assign = (name: string, value: JsonValue | undefined): string[] => {
    if (value === undefined) return [];
    // The name is not echoed, as what follows the sign may be a secret.
    if (name.includes('='))
      throw new StowageError('the name of a parameter cannot hold "="', { code: 'invalid-value' });
    const members = typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.entries(value) : [];
    if (members.length > 0 && !isParameter(name))
      return members.flatMap(([key, member]) => assign(`${name}.${key}`, member));
    return [`${name}=${typeof value === 'string' ? value : JSON.stringify(value)}`];
  };
  return Object.entries(given).flatMap(([name, value]) => assign(name, value));
}
