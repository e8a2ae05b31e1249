import type { Service } from '../../model.ts';
import { isNoRestart } from '../service.ts';
import { ignoreUnread, type ServiceContext } from './context.ts';

const RUN_ONCE = 'To run once, set deploy.mode to replicated-job, or deploy.restart_policy.condition to none.';

/**
 * A job, or what Swarm never starts again. `on-failure` is no sign of one, since many servers have it; nor is
 * `restart: "no"`, which Swarm ignores.
 */
export const runsOnce = ({ deploy }: Service) =>
  Boolean(deploy?.mode?.endsWith('job')) || (deploy?.restart_policy?.condition === 'none' && deploy.mode !== 'global');

/** How often a Job may fail. `undefined` leaves it to Kubernetes. */
export function backoffLimit(context: ServiceContext): number | undefined {
  const { restart = '', deploy } = context.service;
  const policy = deploy?.restart_policy;
  const max_attempts = policy?.condition !== 'none' || '';
  ignoreUnread(context.at('deploy', 'restart_policy'), policy, {
    condition: true,
    max_attempts,
    delay: '',
    window: '',
  });
  if (policy) return policy.condition === 'none' ? 0 : policy.max_attempts || undefined;
  checkRestart(context);
  return isNoRestart(restart) ? 0 : Number(restart.split(':')[1]) || undefined;
}

/** The pods of a Deployment or a DaemonSet are always restarted. */
export function ignoreRestartLimits(context: ServiceContext): void {
  const { restart, deploy } = context.service;
  const policy = deploy?.restart_policy;
  const hint = `The service is restarted whenever it ends.${deploy?.mode === 'global' ? '' : ` ${RUN_ONCE}`}`;
  const condition = policy?.condition === 'any' || hint;
  ignoreUnread(context.at('deploy', 'restart_policy'), policy, { condition, max_attempts: '', delay: '', window: '' });
  if (policy || !restart || restart === 'always' || restart === 'unless-stopped') return;
  if (checkRestart(context)) context.ignore(['restart'], hint);
}

function checkRestart({ service: { restart }, fail }: ServiceContext): true | undefined {
  if (!restart || isNoRestart(restart) || /^(always|unless-stopped|on-failure(:\d{1,9})?)$/.test(restart)) return true;
  return fail(['restart'], 'must be no, always, unless-stopped, on-failure or on-failure:COUNT');
}
