import type { Project } from '../../src/compose/model.ts';
import { hasHealthcheck, timeToUnhealthy } from '../../src/compose/translate/healthcheck.ts';
import { isJob, isOff } from '../../src/compose/translate/lifetime.ts';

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
  /** How long a container may fail its healthcheck after its start, before that counts as a failure. */
  readonly healthyWithinMs?: number;
}

/** Compose's own wait gives up as soon as Docker says "unhealthy", although many a container is only slow. */
const PATIENCE_MS = 45_000;

export function stepsOf(project: Project, nameOf: (key: string) => string): Step[] {
  return [...project.services].map(([key, service]) => ({
    name: nameOf(key),
    mustComplete: isJob(project, key) && !isOff(service),
    healthyWithinMs: hasHealthcheck(service) ? timeToUnhealthy(service) / 1e6 + PATIENCE_MS : undefined,
    needs: [...(service.depends_on ?? [])].map(([other, { condition, required = true }]) => ({
      name: nameOf(other),
      condition,
      required,
    })),
  }));
}
