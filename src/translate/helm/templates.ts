import { validName } from '../kubernetes/names.ts';
import type { Blueprint } from './blueprint.ts';
import { emitTemplate } from './emit.ts';
import { failIf, helpersFile, lookUp } from './helpers.ts';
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
    const lines = emitTemplate(chart, shape, embedded);
    let name = validName(title);
    while (files.has(`${name}.yaml`)) name += '_';
    files.set(`${name}.yaml`, `${lines.join('\n')}\n`);
  }
  const checks = [...fixed.map((each) => staysFixed(chart, each)), ...blueprint.conflicts.map(refusal)];
  if (checks.length > 0) files.set('checks.yaml', `${checks.join('\n')}\n`);
  files.set('_stowage.tpl', helpersFile(chart, blueprint.holes, [...files.values()].join('')));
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

function refusal(decisions: Blueprint['conflicts'][number]): string {
  const conditions = decisions.map(({ test, met }) => `(${met ? 'eq' : 'ne'} ${test.term.go} ${test.equals.go})`);
  const names = [...new Set(decisions.map(({ hole }) => hole.input.name))].join(', ');
  return failIf(`and ${conditions.join(' ')}`, `the application is not valid with these values of ${names}`);
}
