import { mapValues } from '../../base/json/value.ts';
import { type Bundle, definitionOf } from '../bundle/bundle.ts';

/** Tells which of a bundle's definitions are `writeOnly`. It reads no default, since that may need the key. */
export function writeOnlyIn(bundle: Bundle): (definition: string) => boolean {
  const definitions = mapValues(bundle.definitions, (schema) =>
    Object.fromEntries(
      Object.keys(schema).flatMap((keyword) => (keyword === 'default' ? [] : [[keyword, schema[keyword]]])),
    ),
  );
  return (definition) => definitionOf({ ...bundle, definitions }, { definition }).writeOnly === true;
}
