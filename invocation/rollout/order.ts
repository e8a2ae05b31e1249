import { throwProblems } from '../../src/base/errors.ts';
import type { Project, Service } from '../../src/compose/model.ts';
import { isOff, unmeetableDependencies } from '../../src/compose/translate/checks/dependencies.ts';
import { runsOnce } from '../../src/compose/translate/kubernetes/restarts.ts';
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
  throwProblems(unmeetableDependencies(project, target.canComplete));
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

/** What has ports or a healthcheck is a server, even if it is never restarted. */
function isOneShot(service: Service): boolean {
  const { deploy, ports, healthcheck } = service;
  const serves = Boolean(ports?.length) || (healthcheck !== undefined && !healthcheck.disable);
  return runsOnce(service) && (Boolean(deploy?.mode?.endsWith('job')) || !serves);
}
