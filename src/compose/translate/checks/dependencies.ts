import type { Problem } from '../../../base/errors.ts';
import type { Project, Service } from '../../model.ts';
import { problemAt } from '../problem.ts';

/** The `depends_on` conditions that a rollout could wait on for ever. */
export function unmeetableDependencies(project: Project, canComplete: (service: Service) => boolean): Problem[] {
  const endless = [...project.services].flatMap(([key, { depends_on }]) =>
    [...(depends_on ?? [])].flatMap(([other, { condition }]) => {
      const service = project.services.get(other);
      if (condition !== 'service_completed_successfully' || !service || isOff(service) || canComplete(service))
        return [];
      const complaint = `waits for ${other} to complete, but that is restarted whenever it ends`;
      const hint = `Set services.${other}.deploy.mode to replicated-job.`;
      return [problemAt(project, ['services', key, 'depends_on', other], complaint, hint)];
    }),
  );
  return [...cycles(project), ...endless];
}

export const isOff = ({ deploy, scale }: Service) => (deploy?.replicas ?? scale) === 0;

export function completesOnSwarm({ deploy, restart = '' }: Service): boolean {
  if (deploy?.mode?.endsWith('job')) return true;
  return deploy?.restart_policy
    ? (deploy.restart_policy.condition ?? 'any') !== 'any'
    : restart.startsWith('on-failure');
}

/** At most one for each service. */
function cycles(project: Project): Problem[] {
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
