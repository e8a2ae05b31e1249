import type { ServiceContext } from './context.ts';
import { selectorOf } from './labels.ts';
import { metadata } from './metadata.ts';
import type { Metadata, Workload } from './objects.ts';
import { templateOf } from './pod-template.ts';

// What decides how many pods a workload has, and how many of them may be taken away at once.

/** On a workload that has an autoscaler of the installation's: the fewest pods that it may have. */
const FEWEST_ANNOTATION = 'stowage.io/min-replicas';
/** What Kubernetes aims at when it is given no metric. */
const DEFAULT_CPU = 80;

/** Nothing for a workload that is not autoscaled. */
export const fewestReplicas = ({ annotations }: Metadata): number | undefined =>
  Number(annotations?.[FEWEST_ANNOTATION]) || undefined;

export function withScalingNote({ service }: ServiceContext, own: Metadata): Metadata {
  const { autoscaling } = service['x-kubernetes'] ?? {};
  if (!autoscaling) return own;
  return { ...own, annotations: { ...own.annotations, [FEWEST_ANNOTATION]: String(autoscaling.min_replicas ?? 1) } };
}

export function addAutoscaler(context: ServiceContext, workload: Workload): void {
  const { autoscaling } = context.service['x-kubernetes'] ?? {};
  if (!autoscaling) return;
  const here = context.at('x-kubernetes', 'autoscaling');
  const { min_replicas = 1, max_replicas, memory, cpu = memory ? undefined : DEFAULT_CPU } = autoscaling;
  const metrics = Object.entries({ cpu, memory }).flatMap(([name, averageUtilization]) =>
    averageUtilization ? { name, target: { type: 'Utilization' as const, averageUtilization } } : [],
  );

  const { containers } = templateOf(workload).spec;
  const unreserved = metrics
    .map(({ name }) => name)
    .filter((name) => containers.some(({ resources }) => !/[1-9]/.test(resources?.requests?.[name] ?? '')));
  if (unreserved.length > 0) {
    const remark = `goes by the use of reserved ${unreserved.join(' and ')}, and the service reserves none`;
    here.caution([], remark, 'Set deploy.resources.reservations, or it may never scale.');
  }

  const { apiVersion, kind } = workload;
  const { name } = workload.metadata;
  here.add({
    apiVersion: 'autoscaling/v2',
    kind: 'HorizontalPodAutoscaler',
    metadata: metadata(here, name, undefined, context.key),
    spec: {
      scaleTargetRef: { apiVersion, kind, name },
      minReplicas: min_replicas,
      maxReplicas: max_replicas,
      metrics: metrics.map((resource) => ({ type: 'Resource', resource })),
    },
  });
}

export function addDisruptionBudget(context: ServiceContext, { kind, metadata: { name } }: Workload): void {
  const { key, service, options } = context;
  const budget = service['x-kubernetes']?.disruption_budget;
  if (!budget) return;
  const here = context.at('x-kubernetes', 'disruption_budget');
  const { min_available: minAvailable, max_unavailable: maxUnavailable } = budget;
  if ((minAvailable === undefined) === (maxUnavailable === undefined)) {
    here.fail([], 'needs either min_available or max_unavailable');
  } else if (kind !== 'Deployment' && kind !== 'StatefulSet' && typeof minAvailable !== 'number') {
    here.fail([], `cannot be worked out for a ${kind}`, 'Give min_available as a number of pods.');
  }
  here.add({
    apiVersion: 'policy/v1',
    kind: 'PodDisruptionBudget',
    metadata: metadata(here, name, undefined, key),
    spec: { selector: { matchLabels: selectorOf(options.installation, key) }, minAvailable, maxUnavailable },
  });
}
