import * as v from 'valibot';
import { StowageError } from '../base/errors.ts';
import { memberOf, type YamlNode } from '../base/yaml/tree.ts';
import { valueOfNode } from './parameters/values.ts';

/** What a key of the metadata holds that Stowage itself writes. */
export function recordUnder<Schema extends v.GenericSchema>(metadata: YamlNode, key: string, schema: Schema) {
  const node = memberOf(metadata, key);
  if (!node) return undefined;
  const parsed = v.safeParse(schema, valueOfNode(node));
  if (parsed.success) return parsed.output;
  throw new StowageError(`"${key}" is not as docker-app writes it`, { place: node.place, hint: 'Remove the key.' });
}
