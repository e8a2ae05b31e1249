import { validName } from '../kubernetes/names.ts';
import type { Blueprint } from './blueprint.ts';
import { emitTemplate } from './emit.ts';
import { failIf, helpersFile, lookUp } from './helpers.ts';
import { type Check, RELEASE } from './input.ts';
import { withLifecycle } from './lifecycle.ts';
import { fill, type Shape } from './shape.ts';
import { COMPOSE_FILE } from './stack.ts';
import { goString, include, type Values } from './term.ts';

/** The first line of every template that is ours to replace. */
export const SIGNATURE =
  '{{- /* Written by "docker-app helm", which replaces it. Remove this line to keep your edits. */ -}}\n';

/** A parameter whose value is built into the templates. */
interface Fixed {
  readonly name: string;
  readonly value: unknown;
}

/** The files of `templates/`, by name. */
export function chartTemplates(chart: string, blueprint: Blueprint, fixed: readonly Fixed[], defaults: Values) {
  const files = new Map<string, string>();
  for (const [title, shape] of documentsOf(blueprint.shape, defaults)) {
    const embedded = title === 'stack' ? [COMPOSE_FILE] : [];
    let name = validName(title);
    while (files.has(`${name}.yaml`)) name += '_';
    const lines = withLifecycle(chart, name, emitTemplate(chart, shape, embedded));
    files.set(`${name}.yaml`, `${lines.join('\n')}\n`);
  }
  const checks = [...fixed.map((each) => staysFixed(chart, each)), ...blueprint.checks.map(refusal)];
  if (checks.length > 0) files.set('checks.yaml', `${checks.join('\n')}\n`);
  const inputs = blueprint.holes.map(({ input }) => input);
  files.set('_stowage.tpl', helpersFile(chart, inputs, [...files.values()].join('')));
  return new Map([...files].map(([name, text]) => [name, SIGNATURE + text]));
}

function documentsOf(shape: Shape | undefined, defaults: Values): [string, Shape][] {
  if (shape?.kind === 'map') {
    return [...shape.entries.values()].map(({ key, value }) => [String(fill(key, defaults)), value]);
  }
  if (shape?.kind !== 'choice') return [];
  // One side has no objects at all.
  const side = (name: 'met' | 'unmet') =>
    documentsOf(shape[name], defaults).map(([title, value]): [string, Shape] => [
      title,
      { kind: 'choice', test: shape.test, [name]: value },
    ]);
  return [...side('met'), ...side('unmet')];
}

function staysFixed(chart: string, { name, value }: Fixed): string {
  const given = `not (kindIs "invalid" ${lookUp(name)})`;
  const differs = typeof value === 'string' && `ne (${include(chart, 'text')} ${lookUp(name)}) ${goString(value)}`;
  return failIf(
    differs ? `and (${given}) (${differs})` : given,
    `${name} is built into this chart. To change it, run: docker-app helm --set ${name}=VALUE`,
  );
}

function refusal({ condition, message, inputs = condition.inputs }: Check): string {
  const names = inputs.map((name) => (name === RELEASE ? 'the name of the release' : name));
  const blame = `${names.join(', ')} cannot have ${names.length > 1 ? 'these values' : 'this value'}`;
  return failIf(`not ${condition.go}`, `${blame}: in this chart, ${message}`);
}
