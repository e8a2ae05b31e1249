import { isJob, isValidRestart, looksLikeServer, restartsOf } from '../lifetime.ts';
import { ignoreUnread, type ServiceContext } from './context.ts';

/** As good as no limit. */
const MOST_RETRIES = 2 ** 31 - 1;

/**
 * Only a Job leaves a clean exit alone. But it has no rolling update, so a service that may well be a server gets one
 * only if it asks in the words of `deploy`.
 */
export function runsAsJob({ project, key, service }: ServiceContext): boolean {
  const { mode, restart_policy, update_config } = service.deploy ?? {};
  if (isJob(project, key)) return true;
  if (mode === 'global' || restartsOf(project, key).after === 'any') return false;
  return restart_policy?.condition === 'none' || !(looksLikeServer(service) || update_config);
}

/** How a Job tries again. A `backoffLimit` of `undefined` leaves it to Kubernetes. */
export function retriesOf(context: ServiceContext): { restartPolicy: 'Never' | 'OnFailure'; backoffLimit?: number } {
  const { project, key, service } = context;
  const policy = service.deploy?.restart_policy;
  const max_attempts = policy?.condition !== 'none' || '';
  ignoreUnread(context.at('deploy', 'restart_policy'), policy, {
    condition: true,
    max_attempts,
    delay: '',
    window: '',
  });
  checkRestart(context);
  const { after, attempts } = restartsOf(project, key);
  if (after === 'none') return { restartPolicy: 'Never', backoffLimit: 0 };
  if (attempts || isJob(project, key)) return { restartPolicy: 'Never', backoffLimit: attempts };
  // It may be a worker, which must keep its pod however often it crashes.
  return { restartPolicy: 'OnFailure', backoffLimit: MOST_RETRIES };
}

/** The pods of a Deployment or a DaemonSet are always restarted. */
export function ignoreRestartLimits(context: ServiceContext): void {
  const { project, key, service } = context;
  const policy = service.deploy?.restart_policy;
  const hint =
    service.deploy?.mode === 'global'
      ? 'A global service is restarted whenever it ends.'
      : 'A server is restarted whenever it ends. To run once, set deploy.mode to replicated-job.';
  const condition = policy?.condition === 'any' || hint;
  ignoreUnread(context.at('deploy', 'restart_policy'), policy, { condition, max_attempts: '', delay: '', window: '' });
  if (checkRestart(context) && !policy && restartsOf(project, key).after !== 'any') context.ignore(['restart'], hint);
}

function checkRestart({ service: { restart, deploy }, fail }: ServiceContext): true | undefined {
  if (!restart || deploy?.restart_policy || isValidRestart(restart)) return true;
  return fail(['restart'], 'must be no, always, unless-stopped, on-failure or on-failure:COUNT');
}
