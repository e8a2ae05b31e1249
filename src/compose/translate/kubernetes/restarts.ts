import type { Service } from '../../model.ts';
import { isJob, isValidRestart, looksLikeServer, restartsOf } from '../lifetime.ts';
import { ignoreUnread, type ServiceContext } from './context.ts';
import type { PodSpec } from './pod-spec.ts';

/** As good as no limit. */
const MOST_RETRIES = 2 ** 31 - 1;

/** Longer than the Job controller takes to look at a pod. */
export const LINGER_SECONDS = 3;

/**
 * Only a Job leaves a clean exit alone. But it has no rolling update, and only the installer lets an old Job end before
 * the new one starts. So a server gets one only from the installer, and only if it has no update to roll.
 */
export function runsAsJob({ project, key, service, options }: ServiceContext): boolean {
  const { mode, restart_policy, update_config, replicas = service.scale ?? 1 } = service.deploy ?? {};
  const { autoscaling, stateful } = service['x-kubernetes'] ?? {};
  if (autoscaling || stateful) return false;
  if (isJob(project, key)) return true;
  if (mode === 'global' || restartsOf(project, key).after === 'any') return false;
  if (restart_policy?.condition === 'none') return true;
  if (update_config) return false;
  return !looksLikeServer(service) || (options.isInstall === true && !restart_policy && replicas <= 1);
}

/** The pod of a Job that may well run for ever. */
export function lastingPod(context: ServiceContext, pod: PodSpec): PodSpec {
  if (isJob(context.project, context.key)) return pod;
  const containers = pod.containers.map(({ livenessProbe, lifecycle, ...container }) => ({
    ...container,
    // Compose does not stop what is unhealthy, and here nothing would start it again.
    livenessProbe: pod.restartPolicy === 'Never' ? undefined : livenessProbe,
    // A pod that is evicted, and exits cleanly before the controller sees that, would complete its Job for good.
    lifecycle: { ...lifecycle, preStop: lifecycle?.preStop ?? { sleep: { seconds: LINGER_SECONDS } } },
  }));
  const lingers = pod.containers.some(({ lifecycle }) => !lifecycle?.preStop);
  const terminationGracePeriodSeconds = pod.terminationGracePeriodSeconds + (lingers ? LINGER_SECONDS : 0);
  return { ...pod, containers, terminationGracePeriodSeconds };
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
  if (attempts || isJob(project, key) || service['x-kubernetes']?.schedule)
    return { restartPolicy: 'Never', backoffLimit: attempts };
  // It may be a worker, which must keep its pod however often it crashes.
  return { restartPolicy: 'OnFailure', backoffLimit: MOST_RETRIES };
}

/** The pods of every workload but a Job are always restarted. */
export function ignoreRestartLimits(context: ServiceContext): void {
  const { project, key, service } = context;
  const policy = service.deploy?.restart_policy;
  const hint = whyAlwaysRestarted(service);
  const condition = policy?.condition === 'any' || hint;
  ignoreUnread(context.at('deploy', 'restart_policy'), policy, { condition, max_attempts: '', delay: '', window: '' });
  if (checkRestart(context) && !policy && restartsOf(project, key).after !== 'any') context.ignore(['restart'], hint);
}

function whyAlwaysRestarted({ deploy, 'x-kubernetes': own }: Service): string {
  if (deploy?.mode === 'global') return 'A global service is restarted whenever it ends.';
  if (own?.stateful || own?.autoscaling) return 'A stateful or autoscaled service is restarted whenever it ends.';
  return 'A server is restarted whenever it ends. To run once, set deploy.mode to replicated-job.';
}

function checkRestart({ service: { restart, deploy }, fail }: ServiceContext): true | undefined {
  if (!restart || deploy?.restart_policy || isValidRestart(restart)) return true;
  return fail(['restart'], 'must be no, always, unless-stopped, on-failure or on-failure:COUNT');
}
