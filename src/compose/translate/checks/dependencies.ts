import type { Problem } from '../../../base/errors.ts';
import type { Project } from '../../model.ts';
import { problemAt } from '../problem.ts';

/** The services that wait for themselves, with at most one problem for each. */
export function dependencyCycles(project: Project): Problem[] {
  const found = new Map<string, Problem>();
  const cleared = new Set<string>();
  const visit = (key: string, trail: readonly string[]) => {
    if (cleared.has(key) || found.has(key)) return;
    if (trail.includes(key)) {
      const complaint = `forms a cycle: ${[...trail.slice(trail.indexOf(key)), key].join(' -> ')}`;
      found.set(key, problemAt(project, ['services', key, 'depends_on'], complaint, 'Remove one of these entries.'));
      return;
    }
    for (const other of project.services.get(key)?.depends_on?.keys() ?? []) visit(other, [...trail, key]);
    cleared.add(key);
  };
  for (const key of project.services.keys()) visit(key, []);
  return [...found.values()];
}
