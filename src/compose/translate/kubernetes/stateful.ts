import { claimName, claimSpec, claimVolume, exclusiveVolumesOf, isPerReplica, volumesOf } from './claims.ts';
import type { Context, ServiceContext } from './context.ts';
import { podLabels } from './labels.ts';
import { labelled } from './metadata.ts';
import { hostName } from './names.ts';
import type { ClaimTemplate, StatefulSet } from './objects.ts';
import type { PodTemplate } from './pod-spec.ts';
import { ifAny } from './values.ts';

/** What gives each replica a name that lasts, and claims of its own. */
export function statefulSpec(
  root: Context,
  context: ServiceContext,
  template: PodTemplate,
): Omit<StatefulSet['spec'], 'selector' | 'replicas'> {
  const { project, key, service, caution } = context;
  const [shared] = exclusiveVolumesOf(project, service);
  if (shared) {
    const reason = project.volumes.get(shared)?.external ? 'it is external' : 'another service mounts it too';
    caution(['x-kubernetes', 'stateful'], `leaves all replicas one volume ${shared}, since ${reason}`);
  }
  if (service.hostname) caution(['hostname'], "is not the pods' own host name, since each replica has its number");

  const claims = claimTemplates(root, context);
  const volumes = template.spec.volumes?.filter(({ name }) => !claims.some(({ metadata }) => metadata.name === name));
  return {
    serviceName: hostName(key),
    // As under Compose. In order, a pod that never gets ready would also hold up the update that mends it.
    podManagementPolicy: 'Parallel',
    updateStrategy: { type: 'RollingUpdate' },
    template: { ...template, spec: { ...template.spec, hostname: undefined, volumes: ifAny(volumes) } },
    volumeClaimTemplates: ifAny(claims),
  };
}

function claimTemplates(root: Context, { project, options, key, service }: ServiceContext): ClaimTemplate[] {
  const own = new Set(volumesOf(service).filter((each) => isPerReplica(project, each)));
  return [...own].map((each) => {
    const volume = project.volumes.get(each) ?? {};
    // A template cannot change, so it has no label for the version.
    const labels = labelled(root.at('volumes', each), podLabels(options, key), volume.labels);
    return { metadata: { name: claimVolume(claimName(root, each)), ...labels }, spec: claimSpec(volume) };
  });
}
