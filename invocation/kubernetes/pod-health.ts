import {
  CRASHES_IN_A_LOOP,
  failed,
  GRACE_MS,
  isTooSoonAfterCrash,
  pending,
  type ReadLogs,
  UNHEALTHY,
  type Verdict,
} from '../health.ts';
import { type ClusterEvent, type ContainerStatus, holds, type Pod, type Termination } from './watched.ts';

export interface PodObservation {
  readonly pod: Pod;
  /** The service's own, as opposed to one that the cluster has added. */
  readonly container: ContainerStatus | undefined;
  readonly events: readonly ClusterEvent[];
  readonly logs: ReadLogs;
}

/** What the cluster autoscaler and Karpenter say of a pod for which they add a node. */
export const SCALE_UPS = ['TriggeredScaleUp', 'Nominated'];

/** What keeps a pod from being ready, if anything does. */
export function problemOf(observation: PodObservation, hasTerminating: boolean): Verdict | undefined {
  const { pod, container, events, logs } = observation;
  const unplaced = holds(pod.status?.conditions, 'PodScheduled', 'False');
  if (unplaced) {
    const reason = `it cannot be placed: ${unplaced.message ?? unplaced.reason}`;
    if (events.some((event) => SCALE_UPS.includes(event.reason ?? ''))) return pending('a node is being added for it');
    if (hasTerminating) return pending(reason);
    return failed(reason, undefined, /PersistentVolumeClaim/i.test(reason) ? GRACE_MS.storage : GRACE_MS.placement);
  }

  const step = failedStepOf(pod);
  if (step)
    return step.attempts >= CRASHES_IN_A_LOOP ? failed(step.cause, logs, GRACE_MS.none) : pending(step.cause, logs);

  const unpulled = pod.status?.initContainerStatuses?.find(({ state }) =>
    /Image|^CreateContainer/.test(state?.waiting?.reason ?? ''),
  );
  const { waiting, running, terminated } = (unpulled ?? container)?.state ?? {};
  const said = (pattern: RegExp) => events.findLast(({ message = '' }) => pattern.test(message))?.message;
  if (/Image/.test(waiting?.reason ?? '')) {
    const reason = `its image cannot be pulled: ${said(/^Failed to pull image/) ?? waiting?.message}`;
    return failed(reason, undefined, GRACE_MS.retry);
  }
  if (/^CreateContainer/.test(waiting?.reason ?? '')) {
    return failed(`it cannot start: ${waiting?.message}`, undefined, GRACE_MS.retry);
  }

  if (terminated?.exitCode === 0 && pod.spec.restartPolicy !== 'Always') return undefined;
  const crash = terminated ?? container?.lastState?.terminated;
  if (running) {
    const isUnproven = crash && isTooSoonAfterCrash(running.startedAt, { from: crash.startedAt, to: crash.finishedAt });
    if (container?.ready && !isUnproven) return undefined;
    if (!crash) return pending('started, and not yet healthy', logs);
    if (!container?.ready && wasUnhealthy(observation)) return pending(UNHEALTHY, logs, crash.finishedAt);
    return pending(`restarted after ${causeOf(observation, crash)}`, logs);
  }
  if (!crash) {
    const obstacle = events.findLast(({ reason = '' }) => /^Failed(Mount|Attach|CreatePodSandBox)/.test(reason));
    return pending(obstacle ? `starting: ${obstacle.message}` : 'starting');
  }
  const cause = causeOf(observation, crash);
  if (cause === UNHEALTHY) return failed(cause, logs, GRACE_MS.none);
  const isLoop = (container?.restartCount ?? 0) + 1 >= CRASHES_IN_A_LOOP;
  return isLoop ? failed(`it keeps crashing: ${cause}`, logs, GRACE_MS.none) : pending(cause, logs);
}

/** The init container that keeps the service's own from starting, if one has failed. */
export function failedStepOf({ status }: Pod): { name: string; cause: string; attempts: number } | undefined {
  const step = status?.initContainerStatuses?.find(({ state }) => state?.terminated?.exitCode !== 0);
  const end = step?.state?.terminated ?? (step?.state?.waiting && step.lastState?.terminated);
  if (!step || !end) return undefined;
  const how = end.reason === 'StartError' ? `cannot start: ${end.message}` : `exited with code ${end.exitCode}`;
  return { name: step.name, cause: `its step ${step.name} ${how}`, attempts: step.restartCount + 1 };
}

export function causeOf(observation: PodObservation, { reason, exitCode, message }: Termination): string {
  if (reason === 'OOMKilled') return 'it ran out of memory';
  if (reason === 'StartError' || reason === 'ContainerCannotRun') return `it cannot start: ${message}`;
  if (observation.events.some((event) => event.reason === 'FailedPostStartHook')) return 'a post_start hook has failed';
  return wasUnhealthy(observation) ? UNHEALTHY : `it exited with code ${exitCode}`;
}

/** Only events tell a container that was ended for its healthcheck from one that has ended by itself. */
function wasUnhealthy({ pod, container, events }: PodObservation): boolean {
  const failures = events.filter(
    ({ message, involvedObject }) =>
      message?.startsWith('Liveness probe failed') &&
      involvedObject.fieldPath === `spec.containers{${container?.name}}`,
  );
  const limit = pod.spec.containers.find(({ name }) => name === container?.name)?.livenessProbe?.failureThreshold ?? 1;
  return failures.reduce((sum, { count }) => sum + (count ?? 1), 0) >= limit;
}
