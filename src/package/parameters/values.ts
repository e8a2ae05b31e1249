import type { YamlNode } from '../../base/yaml/tree.ts';
import { Budget } from '../../compose/budget.ts';
import type { Variable, VariableValue } from '../../compose/load.ts';
import type { Substitution, Variables } from '../../compose/options.ts';
import { expand } from '../../compose/variables/expand.ts';
import { usesIn } from '../../compose/variables/uses.ts';

/** Text exactly as it was typed, or a list. A list is one parameter, and its items may be mappings. */
export type ParameterValue = VariableValue;

/** Dotted names with their defaults. A parameter whose default is null must be given. */
export type Defaults = ReadonlyMap<string, ParameterValue | null>;

/** Each has no value until it is given one, or else is derived from others by this template. */
export type OptionalParameters = ReadonlyMap<string, string | null>;

export const isList = (value: ParameterValue | null | undefined): value is readonly ParameterValue[] =>
  Array.isArray(value);

export function valueOfNode(node: YamlNode): ParameterValue {
  if (node.kind === 'null') return '';
  if (node.kind === 'scalar') return node.text;
  if (node.kind === 'list') return node.items.map(valueOfNode);
  return Object.fromEntries([...node.entries].map(([key, { value }]) => [key, valueOfNode(value)]));
}

/** A value under its name, followed by everything inside it under theirs: `a`, `a.0`, `a.0.b`. */
export function* withMembers(name: string, value: ParameterValue): Generator<[string, ParameterValue]> {
  yield [name, value];
  if (typeof value === 'string') return;
  for (const [key, member] of Object.entries(value)) yield* withMembers(`${name}.${key}`, member);
}

/** The groups that a dotted name lies in, outermost first: `a` and `a.b` for `a.b.c`. */
export function groupsOf(name: string): string[] {
  return [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index));
}

type Group = { [key: string]: ParameterValue };

/** Turns dotted names back into nested mappings. Where a name is both a value and a group, the later one wins. */
export function nest(values: Iterable<readonly [string, ParameterValue]>): Group {
  const root: Group = Object.create(null);
  const groups = new Map<string, Group>();
  const lastPart = (name: string) => name.slice(name.lastIndexOf('.') + 1);
  for (const [name, value] of values) {
    let parent = root;
    for (const groupName of groupsOf(name)) {
      const group: Group = groups.get(groupName) ?? Object.create(null);
      groups.set(groupName, group);
      parent[lastPart(groupName)] = group;
      parent = group;
    }
    parent[lastPart(name)] = value;
  }
  return root;
}

interface Declared {
  readonly parameters: Defaults;
  readonly optional: OptionalParameters;
  readonly metadataValues: ReadonlyMap<string, ParameterValue>;
}

/** All that a user can give a value to. */
export const settable = ({ parameters, optional }: Pick<Declared, 'parameters' | 'optional'>): Defaults =>
  new Map([...parameters, ...[...optional.keys()].map((name) => [name, null] as const)]);

/** The parameters that must be given and have no value, with those that would be derived from them. */
export const unknownNames = ({ parameters, optional }: Declared, values: ReadonlyMap<string, unknown>): string[] =>
  [...parameters.keys(), ...[...optional].flatMap(([name, template]) => (template === null ? [] : name))].filter(
    (name) => !values.has(name),
  );

/** A variable with no value gives empty text, as in the `.env` that such a template comes from. */
export function expandDerived(template: string, values: ReadonlyMap<string, Variable>, budget = new Budget()) {
  const parts = new Map<string, Substitution>();
  const onSubstitution = (part: Substitution) => parts.set(`${part.testsForEmpty} ${part.name}`, part);
  const variables = { ...variablesOf(values), isOptional: () => true, onSubstitution };
  const site = { budget, subject: 'a derived parameter', place: METADATA };
  return { ...expand(template, variables, site), madeOf: [...parts.values()] };
}

const METADATA = { file: 'metadata.yml' };

/** The value of everything that has one. In rising precedence: defaults, metadata, overrides. */
export function effectiveValues(app: Declared, overrides: ReadonlyMap<string, Variable>): Map<string, Variable> {
  const values = new Map<string, Variable>();
  for (const [name, value] of app.parameters) {
    if (value !== null) values.set(name, { value, origin: `the default of ${name}` });
  }
  for (const [name, value] of app.metadataValues) values.set(name, { value, origin: 'the metadata' });
  for (const [name, variable] of overrides) values.set(name, variable);

  const budget = new Budget();
  const unknown = new Set([...app.parameters.keys()].filter((name) => !values.has(name)));
  for (const [name, template] of app.optional) {
    if (template === null || values.has(name)) continue;
    const { value, origins, errors, madeOf } = expandDerived(template, values, budget);
    const variable = (other: string) => (unknown.has(other) ? { value: '' } : values.get(other));
    const uses = usesIn(template, METADATA, { variable, variableNames: [] });
    if (errors.length > 0 || uses.some((use) => unknown.has(use.name))) unknown.add(name);
    else values.set(name, { value, origin: [...origins].join(', ') || 'the metadata', madeOf });
  }
  return values;
}

/** What the Compose file can refer to: each value, and each member of a list. */
export function variablesOf(values: ReadonlyMap<string, Variable>, optional?: OptionalParameters): Variables {
  const all = new Map<string, Variable>();
  for (const [parameter, variable] of values) {
    for (const [name, member] of withMembers(parameter, variable.value)) all.set(name, { ...variable, value: member });
  }
  return {
    variable: (name) => all.get(name),
    variableNames: [...all.keys()],
    isOptional: (name) => optional?.get(name) === null,
  };
}
