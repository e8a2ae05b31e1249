import type { Deployment, Kind, KubernetesObject, StatefulSet, Workload } from './objects.ts';
import type { PodTemplate } from './pod-spec.ts';

// The kinds that run pods, and where each keeps the template for them.

export const WORKLOADS: readonly Kind[] = ['Deployment', 'DaemonSet', 'Job', 'StatefulSet', 'CronJob'];

export const isWorkload = <Own extends KubernetesObject>(object: Own): object is Own & Workload =>
  WORKLOADS.includes(object.kind);

export const hasReplicas = <Own extends KubernetesObject>(object: Own): object is Own & (Deployment | StatefulSet) =>
  object.kind === 'Deployment' || object.kind === 'StatefulSet';

export const templateOf = (workload: Workload): PodTemplate =>
  workload.kind === 'CronJob' ? workload.spec.jobTemplate.spec.template : workload.spec.template;

export function withTemplate<Own extends Workload>(workload: Own, template: PodTemplate): Own {
  if (workload.kind !== 'CronJob') return { ...workload, spec: { ...workload.spec, template } };
  const { jobTemplate } = workload.spec;
  const spec = { ...workload.spec, jobTemplate: { ...jobTemplate, spec: { ...jobTemplate.spec, template } } };
  return { ...workload, spec };
}
