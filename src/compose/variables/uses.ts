import type { Place } from '../../base/errors.ts';
import type { YamlNode } from '../../base/yaml/tree.ts';
import type { Variables } from '../options.ts';
import { templateOf } from './expand.ts';
import type { Template } from './template.ts';

export interface VariableUse {
  readonly name: string;
  /** The default that this use gives, unless that depends on other variables. */
  readonly default?: string;
  /** Whether loading fails if the variable has no value. */
  readonly required: boolean;
  /** Whether it is written `${name:?}` or `${name?}`, so that Compose fails too. */
  readonly insists?: boolean;
  /** Whether it is a name alone, as in `environment: [NAME]`, which is not set if the variable has no value. */
  readonly passesThrough?: boolean;
  /** In an env file: the entry whose value has the variable. */
  readonly entry?: string;
  readonly place: Place;
}

/** The variables in the values below a node. */
export function variablesIn(node: YamlNode, variables: Variables): VariableUse[] {
  if (node.kind === 'list') return node.items.flatMap((item) => variablesIn(item, variables));
  if (node.kind === 'map') return [...node.entries.values()].flatMap(({ value }) => variablesIn(value, variables));
  return node.kind === 'scalar' ? usesIn(node.text, node.place, variables) : [];
}

export const usesIn = (text: string, place: Place, variables: Variables): VariableUse[] =>
  uses(templateOf(text, variables) ?? [], place, true);

/** `reached` is whether the template is evaluated when no variable has a value. */
function uses(template: Template, place: Place, reached: boolean): VariableUse[] {
  return template.flatMap((part) => {
    if (typeof part === 'string') return [];
    const { name, operator = '?', operand } = part;
    const isDefault = operator.endsWith('-');
    const literal = isDefault && operand.every((each) => typeof each === 'string');
    const required = reached && operator.endsWith('?');
    return [
      {
        name,
        ...(literal && { default: operand.join('') }),
        required,
        ...(required && part.operator && { insists: true }),
        place,
      },
      ...uses(operand, place, reached && isDefault),
    ];
  });
}
