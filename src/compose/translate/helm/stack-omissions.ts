import type { Problem } from '../../../base/errors.ts';
import type { KeyPath, Project } from '../../model.ts';
import { problemAt } from '../problem.ts';
import { asksForSomething } from '../service.ts';
import { isStackConstraint, stackFile, stackService } from './stack.ts';

/** The keys that have another name in a Stack. */
const RENAMED = new Map([
  ['healthcheck', 'health_check'],
  ['parallelism', 'paralellism'],
]);

/** What a v1beta2 Stack leaves out. It is read off the Stack itself, so no second list of fields can go stale. */
export function stackOmissions(project: Project): Problem[] {
  const paths = [
    ...[...project.services].flatMap(([key, service]) => {
      const { profiles: _applied, ...rest } = service;
      const constraints = ['services', key, 'deploy', 'placement', 'constraints'];
      return [
        ...missing(rest, stackService(key, service), ['services', key]),
        ...(service.deploy?.placement?.constraints ?? []).flatMap((rule, index) =>
          isStackConstraint(rule) ? [] : [[...constraints, index]],
        ),
      ];
    }),
    ...(project['x-kubernetes'] ? [['x-kubernetes']] : []),
    ...[...project.networks.keys()].map((key) => ['networks', key]),
    ...[...project.volumes].flatMap(([key, volume]) => missing(volume, {}, ['volumes', key])),
    ...(['configs', 'secrets'] as const).flatMap((section) =>
      [...project[section]].flatMap(([key, file]) => missing(file, stackFile(file), [section, key])),
    ),
  ];
  return paths.map((path) => problemAt(project, path, 'is left out, since a v1beta2 Stack cannot hold it'));
}

/** The keys of `given` that ask for something, and have no counterpart in `kept`. */
function missing(given: unknown, kept: unknown, path: KeyPath): KeyPath[] {
  if (kept === undefined) return asksForSomething(given) ? [path] : [];
  if (!isObject(given) || !isObject(kept)) return [];
  if (Array.isArray(given)) {
    return Array.isArray(kept) ? given.flatMap((item, index) => missing(item, kept[index], [...path, index])) : [];
  }
  const counterparts = new Map(Object.entries(kept));
  return Object.entries(given)
    .filter(([key]) => !key.startsWith('x-') || key === 'x-kubernetes')
    .flatMap(([key, value]) => missing(value, counterparts.get(RENAMED.get(key) ?? key), [...path, key]));
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
