import { isAwaited } from '../lifetime.ts';
import { exclusiveVolumesOf } from './claims.ts';
import type { Context, ServiceContext } from './context.ts';
import { selectorOf } from './labels.ts';
import { metadata } from './metadata.ts';
import { validName } from './names.ts';
import type { Job, Workload } from './objects.ts';
import type { PodTemplate } from './pod-spec.ts';
import { ignoreRestartLimits, lastingPod, retriesOf, runsAsJob } from './restarts.ts';
import { withScalingNote } from './scaling.ts';
import { statefulSpec } from './stateful.ts';
import { updates } from './updates.ts';

export function workload(root: Context, context: ServiceContext, template: PodTemplate): Workload {
  const { key, service, options } = context;
  const { mode, labels } = service.deploy ?? {};
  const { schedule, stateful } = service['x-kubernetes'] ?? {};
  const own = withScalingNote(context, metadata(context.at('deploy'), validName(key), labels, key));
  const replicas = replicasOf(context);
  warnOfOrder(context);
  checkOneKind(context);

  if (schedule) {
    const job = jobSpec(context, template, replicas);
    const spec = {
      schedule: schedule.cron,
      timeZone: schedule.time_zone,
      concurrencyPolicy: schedule.concurrency ?? 'Forbid',
      suspend: false,
      jobTemplate: { spec: { ...job, backoffLimit: schedule.retries ?? job.backoffLimit } },
    };
    return { apiVersion: 'batch/v1', kind: 'CronJob', metadata: own, spec };
  }
  if (runsAsJob(context)) {
    const job = jobSpec(context, template, replicas);
    const spec = { ...job, template: { ...template, spec: lastingPod(context, job.template.spec) } };
    return { apiVersion: 'batch/v1', kind: 'Job', metadata: own, spec };
  }

  ignoreRestartLimits(context);
  const { strategy, minReadySeconds, progressDeadlineSeconds } = updates(context);
  const common = { minReadySeconds, selector: { matchLabels: selectorOf(options.installation, key) }, template };
  if (mode === 'global')
    return { apiVersion: 'apps/v1', kind: 'DaemonSet', metadata: own, spec: { updateStrategy: strategy, ...common } };
  if (stateful) {
    const spec = { replicas, ...common, ...statefulSpec(root, context, template) };
    return { apiVersion: 'apps/v1', kind: 'StatefulSet', metadata: own, spec };
  }
  const spec = { replicas, strategy, progressDeadlineSeconds, ...common };
  return { apiVersion: 'apps/v1', kind: 'Deployment', metadata: own, spec };
}

function jobSpec(context: ServiceContext, template: PodTemplate, replicas = 1): Job['spec'] {
  const { mode, update_config } = context.service.deploy ?? {};
  if (mode?.startsWith('global'))
    context.caution(['deploy', 'mode'], 'runs the job once on Kubernetes, not once on each node');
  if (update_config) context.ignore(['deploy', 'update_config'], 'A job that has changed is run again.');
  const { restartPolicy, backoffLimit } = retriesOf(context);
  const pod = { ...template, spec: { ...template.spec, restartPolicy } };
  return { completions: replicas, parallelism: replicas, backoffLimit, template: pod };
}

/** Refuses the keys that ask for different kinds of workload. */
function checkOneKind({ project, key, service, fail }: ServiceContext): void {
  const own = service['x-kubernetes'] ?? {};
  const { mode = 'replicated' } = service.deploy ?? {};
  for (const field of (['schedule', 'autoscaling', 'stateful'] as const).filter((each) => own[each])) {
    const refuse = (reason: string) =>
      fail(['x-kubernetes', field], `cannot be set ${reason}`, 'Remove one of the two.');
    if (field === 'schedule' ? mode === 'global' : mode !== 'replicated') refuse(`in ${mode} mode`);
    else if (isAwaited(project, key)) refuse('for a service that another waits for to complete');
    else if (field !== 'schedule' && own.schedule) refuse('for a service with a schedule');
  }
}

/** It is the installer that orders the start. Manifests and charts have nobody to do it. */
function warnOfOrder({ service: { depends_on }, options, caution }: ServiceContext): void {
  if (options.isInstall || !depends_on?.size) return;
  caution(
    ['depends_on'],
    'is ignored in manifests and charts',
    'All services start at once, unless docker-app installs them.',
  );
}

function replicasOf({ project, service, fail, caution, ignore }: ServiceContext): number | undefined {
  const { mode, replicas = service.scale } = service.deploy ?? {};
  const path = service.deploy?.replicas === undefined ? ['scale'] : ['deploy', 'replicas'];
  if (mode?.startsWith('global') && replicas !== undefined)
    fail(path, `cannot be set in ${mode} mode`, 'Remove one of the two.');

  const { autoscaling, stateful } = service['x-kubernetes'] ?? {};
  if (autoscaling && replicas !== undefined) ignore(path, 'The autoscaler sets the count.');
  const [volume] = exclusiveVolumesOf(project, service);
  const hint = `If the storage allows it, set volumes.${volume}.x-kubernetes.access_mode to ReadWriteMany.`;
  if (volume && mode === 'global')
    caution(['deploy', 'mode'], `gives all nodes one volume ${volume}, which only one can mount`, hint);
  else if (volume && !stateful && (autoscaling || (replicas ?? 1) > 1)) {
    const remark = `puts all pods on one node, where they share the volume ${volume}`;
    caution(autoscaling ? ['x-kubernetes', 'autoscaling'] : path, remark, hint);
  }
  return autoscaling ? undefined : replicas;
}
