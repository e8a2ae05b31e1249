import type { Warn } from '../../base/errors.ts';
import { sizeOfTree, type YamlEntry, type YamlScalar } from '../../base/yaml/tree.ts';
import type { Variables, VariableValue } from '../options.ts';
import { type Cursor, formatPath, type ValueNode } from '../schema/cursor.ts';
import { expand, isValueList } from './expand.ts';

export interface Scope extends Variables {
  readonly warn: Warn;
}

/** Substitutes in every value below a node. This comes after parsing, so no text is ever read as YAML. */
export function substitute(node: ValueNode, at: Cursor, scope: Scope): ValueNode {
  // Everything that is read comes through here, once for each use.
  at.budget.spendSize(sizeOfTree(node), at.spender(node));
  return substituteIn(node, at, scope);
}

function substituteIn(node: ValueNode, at: Cursor, scope: Scope): ValueNode {
  if (!hasDollar(node)) return node;
  switch (node.kind) {
    case 'null':
      return node;
    case 'scalar':
      return substituteScalar(node, at, scope);
    case 'list': {
      const items = node.items.flatMap((item, index) => {
        const value = substituteIn(item, at.child(index), scope);
        // Compose has no lists of lists, so a list that stands as an item gives its items.
        return item.kind === 'scalar' && value.kind === 'list' ? value.items : [value];
      });
      return { ...node, items };
    }
    case 'map': {
      const entries = new Map<string, YamlEntry>();
      for (const [key, entry] of node.entries) {
        entries.set(key, { ...entry, value: substituteIn(entry.value, at.child(key), scope) });
      }
      return { ...node, entries };
    }
  }
}

/** Most of a file has no variables, and looking is much cheaper than copying. */
function hasDollar(node: ValueNode): boolean {
  if (node.kind === 'list') return node.items.some(hasDollar);
  if (node.kind !== 'map') return node.kind === 'scalar' && node.text.includes('$');
  for (const { value } of node.entries.values()) if (hasDollar(value)) return true;
  return false;
}

function substituteScalar(node: YamlScalar, at: Cursor, scope: Scope): ValueNode {
  const { place } = node;
  const { value, origins, errors, warnings } = expand(node.text, scope, at.spender(node));
  for (const { reason, hint } of warnings) scope.warn({ message: `${formatPath(at.path)} ${reason}`, place, hint });
  for (const { reason, hint } of errors) at.fail(node, reason, hint);
  if (errors.length > 0) return { ...node, failed: true };

  const source = { place, isSubstituted: true, origin: [...origins].join(', ') || undefined };
  const toNode = (value: VariableValue): ValueNode => {
    if (typeof value === 'string') return { kind: 'scalar', text: value, plain: false, ...source };
    if (isValueList(value)) return { kind: 'list', items: value.map(toNode), ...source };
    const entries = Object.entries(value).map(
      ([key, item]) => [key, { keyPlace: place, value: toNode(item) }] as const,
    );
    return { kind: 'map', entries: new Map(entries), ...source };
  };
  return toNode(value);
}

/** Adds values that count only where the scope has none. */
export function withDefaults(scope: Scope, defaults: ReadonlyMap<string, string | null | undefined>): Scope {
  return {
    warn: scope.warn,
    variableNames: scope.variableNames,
    isOptional: scope.isOptional,
    onSubstitution: scope.onSubstitution,
    isBlanked: scope.isBlanked,
    variable(name) {
      const value = defaults.get(name);
      return scope.variable(name) ?? (typeof value === 'string' ? { value } : undefined);
    },
  };
}

export const EMPTY_SCOPE: Scope = { variable: () => undefined, variableNames: [], warn: () => {} };

/** The text that an entry with no value, such as `environment: [NAME]`, takes from the variable of its name. */
export function textOf(variables: Variables, name: string, at: Cursor): string | undefined {
  if (variables.isBlanked?.(undefined)) return '_';
  const { value, madeOf = [] } = variables.variable(name) ?? {};
  if (typeof value !== 'string') return undefined;
  for (const part of madeOf) variables.onSubstitution?.(part);
  at.budget.spend('characters', value.length, at);
  return value;
}
