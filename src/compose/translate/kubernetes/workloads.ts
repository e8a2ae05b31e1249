import { exclusiveVolumesOf } from './claims.ts';
import type { ServiceContext } from './context.ts';
import { selectorOf } from './labels.ts';
import { metadata } from './metadata.ts';
import { validName } from './names.ts';
import type { Workload } from './objects.ts';
import type { PodTemplate } from './pod-spec.ts';
import { ignoreRestartLimits, lastingPod, retriesOf, runsAsJob } from './restarts.ts';
import { updates } from './updates.ts';

export function workload(context: ServiceContext, template: PodTemplate): Workload {
  const { key, service, options } = context;
  const { mode, labels, update_config } = service.deploy ?? {};
  const own = metadata(context.at('deploy'), validName(key), labels, key);
  const replicas = replicasOf(context);

  warnOfOrder(context);
  if (runsAsJob(context)) {
    if (mode?.startsWith('global'))
      context.caution(['deploy', 'mode'], 'runs the job once on Kubernetes, not once on each node');
    if (update_config) context.ignore(['deploy', 'update_config'], 'A job that has changed is run again.');
    const { restartPolicy, backoffLimit } = retriesOf(context);
    const spec = {
      completions: replicas ?? 1,
      parallelism: replicas ?? 1,
      backoffLimit,
      template: { ...template, spec: lastingPod(context, { ...template.spec, restartPolicy }) },
    };
    return { apiVersion: 'batch/v1', kind: 'Job', metadata: own, spec };
  }

  ignoreRestartLimits(context);
  const { strategy, minReadySeconds, progressDeadlineSeconds } = updates(context);
  const common = { minReadySeconds, selector: { matchLabels: selectorOf(options.installation, key) }, template };
  if (mode === 'global')
    return { apiVersion: 'apps/v1', kind: 'DaemonSet', metadata: own, spec: { updateStrategy: strategy, ...common } };
  const spec = { replicas, strategy, progressDeadlineSeconds, ...common };
  return { apiVersion: 'apps/v1', kind: 'Deployment', metadata: own, spec };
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

function replicasOf({ project, service, fail, caution }: ServiceContext): number | undefined {
  const { mode, replicas = service.scale } = service.deploy ?? {};
  const path = service.deploy?.replicas === undefined ? ['scale'] : ['deploy', 'replicas'];
  if (mode?.startsWith('global') && replicas !== undefined)
    fail(path, `cannot be set in ${mode} mode`, 'Remove one of the two.');

  const [volume] = exclusiveVolumesOf(project, service);
  const hint = `If the storage allows it, set volumes.${volume}.x-kubernetes.access_mode to ReadWriteMany.`;
  if (volume && mode === 'global')
    caution(['deploy', 'mode'], `gives all nodes one volume ${volume}, which only one can mount`, hint);
  else if (volume && replicas && replicas > 1)
    caution(path, `puts all pods on one node, where they share the volume ${volume}`, hint);
  return replicas;
}
