import type { Problem } from '../../src/base/errors.ts';
import type { Project } from '../../src/compose/model.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';

export const unplaceable = (project: Project, key: string, cause: string): Problem =>
  problemAt(
    project,
    ['services', key],
    `cannot be placed: there is no suitable node for ${cause}`,
    'Change that, or add a node that suits it.',
  );

export const noRoomToStartFirst = (project: Project, key: string, cause: string): Problem =>
  problemAt(
    project,
    ['services', key, 'deploy', 'update_config', 'order'],
    `is start-first, but ${cause} leaves no room for the new version beside the old`,
    'Use stop-first, or make room.',
  );

/** Where nothing serves that could be spared, as in a rollback, a short stop is better than an update that never lands. */
export const stoppingFirst = (problem: Problem): Problem => ({
  ...problem,
  hint: 'This time the old one stops first.',
});
