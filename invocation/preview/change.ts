import { isObject } from '../../src/base/json/value.ts';

/** An object as it is, or as it will be. */
export interface Side {
  readonly fields: Fields;
  /** Which of its fields hold sensitive values, as `sensitiveMark` recorded on the object. */
  readonly mark?: string;
}

/** What happens to one object, in the form in which it is shown. */
export interface Change {
  readonly verb: 'create' | 'update' | 'replace' | 'remove';
  readonly kind: string;
  readonly name: string;
  readonly before?: Side;
  readonly after?: Side;
  /** What it means for what is running, such as "restarts its tasks". */
  readonly effect?: string;
}

/** One value of an object, as a person reads it. */
export interface Field {
  readonly text: string;
  /** What is compared, where that is more than may be shown. */
  readonly exact?: string;
  /**
   * A `file` is shown line by line. `routine` is hidden for a new object, and `bookkeeping` unless nothing else
   * differs.
   */
  readonly role?: 'file' | 'routine' | 'bookkeeping';
}

/** By path, such as `environment.PORT` or `volumes[/data].source`. */
export type Fields = ReadonlyMap<string, Field>;

/** How one orchestrator's objects are put into words. */
export interface Dialect {
  /** The name of an item in the list at this path, and the rest of it. Nothing if it is known by its position. */
  item(list: string, item: unknown): readonly [name: string, rest: unknown] | undefined;
  /** The path of a member. */
  path(parent: string, key: string): string;
  field(path: string, value: unknown): Field;
}

export const joined = (parent: string, key: string) =>
  /^[\w-]+$/.test(key) ? `${parent}${parent && '.'}${key}` : `${parent}[${key}]`;

export function plainText(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map((item) => JSON.stringify(item)).join(', ')}]`;
  if (typeof value !== 'string') return JSON.stringify(value);
  return value === '' || value !== value.trim() ? JSON.stringify(value) : value;
}

export function fileField(content: Buffer): Field {
  const text = content.toString();
  if (!text.includes('\0') && Buffer.from(text).equals(content)) return { text, role: 'file' };
  return { text: `(${content.length} bytes)`, exact: content.toString('base64') };
}

/** Items go by their names, so that one more in a list does not shift the others. */
export function flatten(state: unknown, dialect: Dialect): Map<string, Field> {
  const fields = new Map<string, Field>();
  const visit = (path: string, value: unknown): void => {
    if (value === undefined || value === null) return;
    if (isObject(value) && Object.keys(value).length > 0) {
      for (const [key, member] of Object.entries(value)) visit(dialect.path(path, key), member);
    } else if (Array.isArray(value) && value.some((item) => isObject(item) || dialect.item(path, item))) {
      const seen = new Set<string>();
      for (const [index, item] of value.entries()) {
        const [name, rest] = dialect.item(path, item) ?? [`#${index + 1}`, item];
        visit(joined(path, seen.has(name) ? `${name} #${index + 1}` : name), rest);
        seen.add(name);
      }
    } else fields.set(path, dialect.field(path, value));
  };
  visit('', state);
  return fields;
}
