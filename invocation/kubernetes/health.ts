import type { CronJob } from '../../src/compose/translate/kubernetes/objects.ts';
import { fewestReplicas } from '../../src/compose/translate/kubernetes/scaling.ts';
import { CRASHES_IN_A_LOOP, failed, GRACE_MS, type Health, pending, type Verdict, worstOf } from '../health.ts';
import { isUndone } from './applied.ts';
import { activeIn } from './live.ts';
import { appliedFields, branch } from './managed-fields.ts';
import { causeOf, failedStepOf, type PodObservation, problemOf } from './pod-health.ts';
import { type ClusterEvent, holds, type WatchedWorkload } from './watched.ts';

interface Observation {
  readonly workload: WatchedWorkload;
  /** Those of the newest version, the newest first. Nothing if the user may not see them. */
  readonly pods: readonly PodObservation[] | undefined;
  /** Whether a pod on its way out still holds its ports, its quota and its share of a node. */
  readonly hasTerminating: boolean;
  readonly events: readonly ClusterEvent[];
}

/** What a Job gets when the package sets no limit. Reaching it takes longer than most people wait. */
const DEFAULT_BACKOFF_LIMIT = 6;

export function healthOf(observation: Observation): Health {
  const { workload, pods } = observation;
  if (workload.kind === 'CronJob') {
    const lastRun = lastRunVerdict(observation, workload.spec);
    return {
      state: 'running',
      name: workload.metadata.name,
      hasStarted: true,
      neverCompletes: true,
      lastRun,
      containers: '',
    };
  }
  const verdict = workload.kind === 'Job' ? jobVerdict(observation, workload.spec) : serverVerdict(observation);
  const isUp = verdict.state === 'running' || verdict.state === 'completed';
  return {
    ...verdict,
    name: workload.metadata.name,
    neverCompletes: workload.kind === 'StatefulSet' || fewestReplicas(workload.metadata) !== undefined,
    lacksRoom: 'reason' in verdict && /Insufficient |Too many pods|exceeded quota/.test(verdict.reason),
    hasStarted: isUp || Boolean(pods?.some(({ container }) => container?.state?.running)),
    hasRun: pods?.some(
      ({ container }) => (container?.state?.terminated ?? container?.lastState?.terminated)?.reason === 'Error',
    ),
    unhealthySince: pods
      ?.flatMap(({ container }) => (container?.started ? [] : (container?.state?.running?.startedAt ?? [])))
      .sort()[0],
    containers: String(pods?.map(({ pod, container }) => `${pod.metadata.uid}/${container?.restartCount}`).sort()),
  };
}

const isAlive = ({ pod }: PodObservation) => !['Failed', 'Succeeded'].includes(pod.status?.phase ?? '');

function serverVerdict(observation: Observation): Verdict {
  const { metadata, spec, status = {} } = observation.workload;
  if (isUndone(observation.workload)) return failed('its last update was taken back with "kubectl rollout undo"');
  if ((status.observedGeneration ?? 0) < (metadata.generation ?? 0)) return pending('starting');
  const desired = ('replicas' in spec ? spec.replicas : status.desiredNumberScheduled) ?? 0;
  const updated = status.updatedReplicas ?? status.updatedNumberScheduled ?? 0;
  // A pod is available only after the delay between the steps of an update, and none follows the last.
  const ready = status.readyReplicas ?? status.numberReady ?? 0;
  const isReplaced = updated >= desired && (status.replicas ?? updated) <= updated;

  if (spec.paused && !isReplaced) return failed('its rollout is paused');
  const problem = worstOf(podProblems(observation, desired));
  if (problem) return problem;
  const fewest = fewestReplicas(metadata) ?? 0;
  if (desired < fewest) return pending(`its autoscaler has not yet gone from ${desired} to ${fewest} pods`);
  if (isReplaced && ready >= desired) return { state: 'running' };
  const stalled = holds(status.conditions, 'Progressing', 'False');
  if (stalled) return failed(`its rollout has stalled: ${stalled.message}`, undefined, GRACE_MS.placement);
  const delay = 'minReadySeconds' in spec && !isReplaced ? `, with ${spec.minReadySeconds}s between steps` : '';
  return pending(`${updated} of ${desired} pods are updated, and ${ready} ready${delay}`);
}

function jobVerdict(observation: Observation, spec: { completions: number; backoffLimit?: number }): Verdict {
  const { workload, pods = [] } = observation;
  const { conditions, succeeded = 0, failed: failures = 0 } = workload.status ?? {};
  const active = activeIn(workload);
  if (succeeded >= spec.completions) return { state: 'completed' };

  const { last, cause } = lastFailure(pods);
  const givenUp = holds(conditions, 'Failed');
  if (givenUp) return failed(cause ?? givenUp.message ?? 'the job has failed', last?.logs);
  if (cause && active === 0 && spec.backoffLimit === DEFAULT_BACKOFF_LIMIT && failures >= CRASHES_IN_A_LOOP) {
    return failed(`it keeps crashing: ${cause}`, last?.logs, GRACE_MS.none);
  }
  const problem = worstOf(podProblems(observation, 1));
  if (problem) return problem;
  const isUp = observation.pods ? pods.some(isAlive) : active > 0;
  return isUp ? { state: 'running' } : pending(cause ?? 'starting', last?.logs);
}

function lastFailure(pods: readonly PodObservation[]) {
  const last = pods.find(({ pod }) => pod.status?.phase === 'Failed');
  const end = last?.container?.state?.terminated;
  const cause = last && (end ? causeOf(last, end) : (failedStepOf(last.pod)?.cause ?? last.pod.status?.message));
  return { last, cause };
}

/** Nothing if all is well with a CronJob's runs, or it has had none. */
function lastRunVerdict(observation: Observation, { suspend }: CronJob['spec']): Verdict | undefined {
  const { workload, pods = [] } = observation;
  if (suspend && !('f:suspend' in branch(appliedFields(workload), 'f:spec')))
    return failed('its schedule is suspended');
  if (activeIn(workload) > 0) {
    const problem = worstOf(podProblems(observation, 0));
    return problem?.state === 'failed' ? problem : undefined;
  }
  const { lastScheduleTime: started, lastSuccessfulTime: succeeded = '' } = workload.status ?? {};
  if (!started || succeeded >= started) return undefined;
  const { cause } = lastFailure(pods);
  return failed(`its run of ${started} has failed${cause ? `: ${cause}` : ''}`);
}

function podProblems(
  { workload, pods, hasTerminating, events }: Observation,
  desired: number,
): (Verdict | undefined)[] {
  const alive = pods?.filter(isAlive) ?? [];
  // An event outlasts its cause, so it counts only while pods are missing.
  const refusal =
    holds(workload.status?.conditions, 'ReplicaFailure') ??
    (pods && alive.length < desired ? events.findLast(({ reason }) => reason === 'FailedCreate') : undefined);
  // The name in the message is new at each attempt.
  const reason = `its pods cannot be created: ${refusal?.message?.replace(/^.*? is forbidden: /, '')}`;
  return [
    ...alive.map((pod) => problemOf(pod, hasTerminating)),
    refusal && (hasTerminating ? pending(reason) : failed(reason, undefined, GRACE_MS.retry)),
  ];
}
