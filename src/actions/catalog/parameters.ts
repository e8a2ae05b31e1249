import { didYouMean } from '../../base/text/nearest.ts';
import type { YamlNode } from '../../base/yaml/tree.ts';
import type { Choice, Parameter, ParameterType } from './definitions.ts';
import { Fields } from './fields.ts';

const TYPES: readonly ParameterType[] = ['string', 'enum', 'hostPort'];

export function readParameters(nodes: readonly YamlNode[]): Parameter[] {
  const parameters = new Map<string, Parameter>();
  for (const node of nodes) {
    const fields = new Fields(node, 'a parameter');
    const name = fields.requiredText('name');
    if (parameters.has(name)) throw fields.error(`the parameter "${name}" is declared twice`, 'name');
    const type = readType(fields);
    const values = fields.list('values').map(readChoice);
    if (type === 'enum' && values.length === 0) throw fields.error(`the enum "${name}" has no values`);
    const description = fields.text('description')?.trim() ?? '';
    parameters.set(name, { name, description, type, defaultValue: fields.text('defaultValue'), values });
  }
  return [...parameters.values()];
}

function readType(fields: Fields): ParameterType {
  const given = fields.text('type') || 'string';
  const type = TYPES.find((known) => known.toLowerCase() === given.toLowerCase());
  if (type) return type;
  throw fields.error(`type must be string, enum or hostPort, got "${given}"`, 'type', didYouMean(given, TYPES));
}

function readChoice(node: YamlNode): Choice {
  if (node.kind === 'scalar') return { value: node.text, description: '' };
  const fields = new Fields(node, 'an entry of values');
  return { value: fields.text('value') ?? fields.requiredText('value'), description: fields.text('description') ?? '' };
}
