import type { KeyPath, Project } from '../../model.ts';
import type { TermOf } from './generalise.ts';
import type { Translated } from './input.ts';
import type { Values } from './term.ts';

/** A translation of markers, and the means to recognise them in it. */
export interface MarkedTranslation extends Translated {
  readonly markers: Values;
  readonly termOf: TermOf;
}

/** One single value of a project, or one name that the user chose. */
export interface Field {
  readonly path: KeyPath;
  /** The path with `*` for each name or index, as in `services.*.ports.*.target`. A name itself ends in `@`. */
  readonly key: string;
  readonly value: string | number | boolean | null;
}

/** Everything that a project says, in a fixed order. */
export function fieldsOf({ placeOf, asWritten, withoutParameters, package: _, ...content }: Project): Field[] {
  const fields: Field[] = [];
  function visit(value: unknown, path: KeyPath, key: string): void {
    if (value instanceof Map) {
      for (const [name, member] of value) {
        fields.push({ path, key: `${key}.@`, value: name });
        visit(member, [...path, name], `${key}.*`);
      }
    } else if (Array.isArray(value)) {
      for (const [index, item] of value.entries()) visit(item, [...path, index], `${key}.*`);
    } else if (typeof value === 'object' && value !== null) {
      for (const [name, member] of Object.entries(value)) visit(member, [...path, name], key ? `${key}.${name}` : name);
    } else if (value !== undefined) fields.push({ path, key, value: value as Field['value'] });
  }
  visit(content, [], '');
  return fields;
}
