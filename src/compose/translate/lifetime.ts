import { remembered } from '../../base/remembered.ts';
import type { Project, Service } from '../model.ts';
import { isNoRestart } from './service.ts';

// When a service is over, whatever it runs on.

/** After which exits a container is started again, and how often. */
export interface Restarts {
  readonly after: 'any' | 'failure' | 'none';
  readonly attempts?: number;
}

const needsIn = remembered(
  (services: Project['services']) =>
    new Set(
      [...services.values()]
        .flatMap(({ depends_on = [] }) => [...depends_on])
        .map(([other, need]) => `${need.condition} ${other}`),
    ),
);

/** Whether another service waits for this one with that condition. */
export const isAwaited = ({ services }: Project, key: string, condition = 'service_completed_successfully'): boolean =>
  needsIn(services).has(`${condition} ${key}`);

export const isValidRestart = (restart: string): boolean =>
  isNoRestart(restart) || /^(always|unless-stopped|on-failure(:\d{1,9})?)$/.test(restart);

/** What the file says. Nothing if it leaves that open. */
export function writtenRestarts({ deploy, restart }: Service): Restarts | undefined {
  if (deploy?.restart_policy) {
    const { condition = 'any', max_attempts } = deploy.restart_policy;
    return { after: condition === 'on-failure' ? 'failure' : condition, attempts: max_attempts || undefined };
  }
  if (!restart) return undefined;
  if (isNoRestart(restart)) return { after: 'none' };
  const [policy, count] = restart.split(':');
  return policy === 'on-failure' ? { after: 'failure', attempts: Number(count) || undefined } : { after: 'any' };
}

/**
 * A service that is awaited ends with its first clean exit. One with no policy is otherwise always restarted: on a
 * cluster, a clean exit is also what the reboot of a node looks like.
 */
export function restartsOf(project: Project, key: string): Restarts {
  const service = project.services.get(key) ?? {};
  const written = writtenRestarts(service);
  const isJobMode = service.deploy?.mode?.endsWith('job');
  if (!isJobMode && !isAwaited(project, key)) return written ?? { after: 'any' };
  if (!written) return { after: isJobMode ? 'failure' : 'none' };
  return written.after === 'any' ? { ...written, after: 'failure' } : written;
}

/** What has ports or a healthcheck is a server, even if it is never restarted. */
export const looksLikeServer = ({ ports, expose, healthcheck }: Service): boolean =>
  Boolean(ports?.length || expose?.length) || (healthcheck !== undefined && !healthcheck.disable);

export const isOff = ({ deploy, scale }: Service): boolean => (deploy?.replicas ?? scale) === 0;

/** Whether a service is there to do its work and end, so that it is not done before it has. */
export function isJob(project: Project, key: string): boolean {
  const service = project.services.get(key) ?? {};
  const { mode = 'replicated', restart_policy } = service.deploy ?? {};
  const runsOnce = restart_policy?.condition === 'none' && mode !== 'global' && !looksLikeServer(service);
  return mode.endsWith('job') || isAwaited(project, key) || runsOnce;
}
