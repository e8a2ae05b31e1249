import { throwProblems } from '../../src/base/errors.ts';
import type { Project, Service } from '../../src/compose/model.ts';
import { runsOnce } from '../../src/compose/translate/kubernetes/restarts.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import type { RenderedApp } from '../orchestrator.ts';

export type Condition = 'service_started' | 'service_healthy' | 'service_completed_successfully';

export interface Dependency {
  readonly name: string;
  readonly condition: Condition;
  readonly required: boolean;
}

/** One service's part in a rollout, under the names that the orchestrator uses. */
export interface Step {
  readonly name: string;
  readonly needs: readonly Dependency[];
  /** Whether it is done only once it has ended. */
  readonly mustComplete: boolean;
}

export interface ServiceRules {
  serviceName(key: string): string;
  canComplete(service: Service): boolean;
}

/** Throws if the `depends_on` conditions could never be met. */
export function stepsOf(project: Project, target: ServiceRules): Step[] {
  checkCycles(project);
  const problems = [...project.services].flatMap(([key, { depends_on }]) =>
    [...(depends_on ?? [])].flatMap(([other, { condition }]) => {
      const service = project.services.get(other);
      if (condition !== 'service_completed_successfully' || !service || isOff(service)) return [];
      if (target.canComplete(service)) return [];
      const complaint = `waits for ${other} to complete, but that is restarted whenever it ends`;
      const hint = `Set services.${other}.deploy.mode to replicated-job.`;
      return [problemAt(project, ['services', key, 'depends_on', other], complaint, hint)];
    }),
  );
  throwProblems(problems);
  const oneShots = oneShotsOf(project, target);
  return [...project.services].map(([key, service]) => ({
    name: target.serviceName(key),
    mustComplete: oneShots.has(key),
    needs: [...(service.depends_on ?? [])].map(([other, { condition, required = true }]) => ({
      name: target.serviceName(other),
      condition,
      required,
    })),
  }));
}

/** The keys of the services that do their work and end. */
export function oneShotsOf({ services }: Project, target: ServiceRules): Set<string> {
  const needs = [...services.values()].flatMap(({ depends_on }) => [...(depends_on ?? [])]);
  const awaited = new Set(
    needs.flatMap(([key, { condition }]) => (condition === 'service_completed_successfully' ? key : [])),
  );
  const ends = ([key, service]: [string, Service]) =>
    !isOff(service) && (isOneShot(service) || (awaited.has(key) && target.canComplete(service)));
  return new Set([...services].filter(ends).map(([key]) => key));
}

/** With --wait the rollout honours `depends_on`, so the translation must not warn that it is ignored. */
export function withoutDependencies(wanted: RenderedApp): RenderedApp {
  const { project } = wanted;
  const services = [...project.services].map(([key, { depends_on: _order, ...service }]) => [key, service] as const);
  return { ...wanted, project: { ...project, services: new Map(services) } };
}

const isOff = ({ deploy, scale }: Service) => (deploy?.replicas ?? scale) === 0;

/** What has ports or a healthcheck is a server, even if it is never restarted. */
function isOneShot(service: Service): boolean {
  const { deploy, ports, healthcheck } = service;
  const serves = Boolean(ports?.length) || (healthcheck !== undefined && !healthcheck.disable);
  return runsOnce(service) && (Boolean(deploy?.mode?.endsWith('job')) || !serves);
}

function checkCycles(project: Project): void {
  const cleared = new Set<string>();
  const visit = (key: string, trail: readonly string[]) => {
    if (cleared.has(key)) return;
    if (trail.includes(key)) {
      const complaint = `forms a cycle: ${[...trail.slice(trail.indexOf(key)), key].join(' -> ')}`;
      throwProblems([problemAt(project, ['services', key, 'depends_on'], complaint, 'Remove one of these entries.')]);
    }
    for (const other of project.services.get(key)?.depends_on?.keys() ?? []) visit(other, [...trail, key]);
    cleared.add(key);
  };
  for (const key of project.services.keys()) visit(key, []);
}
