import { isJob } from '../../src/compose/translate/swarm/scheduling.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import {
  CRASHES_IN_A_LOOP,
  failed,
  GRACE_MS,
  type Health,
  isTooSoonAfterCrash,
  pending,
  type ReadLogs,
  type Verdict,
  worstOf,
} from '../health.ts';
import { isSkipped } from './jobs.ts';
import {
  causeOf,
  hasEnded,
  isOfVersion,
  isRolledBack,
  isUnhealthy,
  isWanted,
  newestFirst,
  type Slot,
  slotsOf,
  type WatchedService,
  type WatchedTask,
} from './tasks.ts';

interface Observation {
  readonly service: WatchedService;
  readonly tasks: readonly WatchedTask[];
  logsOf(task: WatchedTask): ReadLogs | undefined;
}

export function healthOf(observation: Observation): Health {
  const { service, tasks } = observation;
  // A node that has left a global service keeps the history of its tasks.
  const slots = slotsOf(service, tasks).filter(({ task }) => isWanted(task) || mayEnd(service.Spec));
  const current = slots.filter(({ isCurrent }) => isCurrent).map(({ task }) => task);
  return {
    ...(rollbackOf(observation) ?? verdictOf(observation, slots)),
    name: service.Spec.Name,
    lacksRoom: current.some(
      ({ Status }) => Status.State === 'pending' && /insufficient resources/.test(Status.Err ?? ''),
    ),
    hasStarted: current.some((task) => awaitsCheck(task) || ['running', 'complete'].includes(task.Status.State)),
    hasRun: slots.some(
      ({ isCurrent, crashes }) => isCurrent && crashes.some(({ Status }) => /non-zero exit/.test(Status.Err ?? '')),
    ),
    unhealthySince: current
      .filter(awaitsCheck)
      .map(({ Status }) => Status.Timestamp)
      .sort()[0],
    containers: String(current.map(({ ID }) => ID).sort()),
  };
}

/** A task is `starting` until its healthcheck passes. */
const awaitsCheck = ({ Status, Spec }: WatchedTask) =>
  Status.State === 'starting' && Boolean(Spec.ContainerSpec.Healthcheck?.Test?.[0]?.startsWith('CMD'));

const mayEnd = (spec: ServiceSpec) => {
  const { Condition = 'any', MaxAttempts } = spec.TaskTemplate.RestartPolicy ?? {};
  return Condition !== 'any' || Boolean(MaxAttempts) || isJob(spec);
};

const isOneShot = (spec: ServiceSpec) => isJob(spec) || (spec.TaskTemplate.RestartPolicy?.Condition ?? 'any') !== 'any';

function rollbackOf({ service, tasks, logsOf }: Observation): Verdict | undefined {
  if (!isRolledBack(service)) return undefined;
  const { Spec } = service;
  const ended = newestFirst(tasks).filter(hasEnded);
  const culprit = ended.find((task) => !isOfVersion(task, Spec)) ?? ended[0];
  return failed(`Swarm rolled the update back${culprit ? `: ${causeOf(culprit)}` : ''}`, culprit && logsOf(culprit));
}

function verdictOf(observation: Observation, slots: readonly Slot[]): Verdict {
  const { Spec, UpdateStatus: { State: update } = {} } = observation.service;
  if (isSkipped(Spec)) return { state: 'completed' };
  const desired = Spec.Mode.Replicated?.Replicas ?? Spec.Mode.ReplicatedJob?.TotalCompletions ?? slots.length;
  if (Spec.Mode.GlobalJob && desired === 0) return failed('no node can run it', undefined, GRACE_MS.placement);

  const current = slots.filter(({ isCurrent }) => isCurrent);
  const verdicts = current.map((slot) => slotVerdict(observation, slot));
  const count = (wanted: Verdict['state']) => verdicts.filter(({ state }) => state === wanted).length;
  const [running, completed] = [count('running'), count('completed')];
  // Swarm pauses the update of a one-shot service even when that ends well.
  if (completed >= desired && (desired > 0 || isJob(Spec))) return { state: 'completed' };
  if (running + completed >= desired) {
    return update === 'updating'
      ? { state: 'pending', reason: 'Swarm is monitoring the update', isUp: true }
      : { state: 'running' };
  }

  const problem = worstOf(verdicts.filter((verdict) => 'reason' in verdict));
  const crash = newestFirst(observation.tasks).find((task) => hasEnded(task) && isOfVersion(task, Spec));
  // A paused update leaves the slots that it has reached to their restart policy, and reaches no others.
  const isStuck = current.length < slots.length || (problem?.state === 'failed' && crash);
  if (update?.endsWith('paused') && isStuck) {
    return failed(`Swarm paused the update${crash ? `: ${causeOf(crash)}` : ''}`, crash && observation.logsOf(crash));
  }
  return problem ?? pending(`${running + completed} of ${desired} tasks are up`);
}

function slotVerdict({ service: { Spec }, tasks, logsOf }: Observation, { task, crashes }: Slot): Verdict {
  const { State, Err, Timestamp } = task.Status;
  const [crash] = crashes;
  if (State === 'complete' && isOneShot(Spec)) return { state: 'completed' };
  if (State === 'running') {
    const isUnproven = crash && isTooSoonAfterCrash(Timestamp, { from: crash.CreatedAt, to: crash.Status.Timestamp });
    return isUnproven ? pending(`restarted after ${causeOf(crash)}`, logsOf(crash)) : { state: 'running' };
  }
  if (State === 'pending' && Err) {
    // A task on its way out still holds its ports and its share of the node.
    const hasTerminating = tasks.some((other) => !isWanted(other) && other.Status.State === 'running');
    const reason = `it cannot be placed: ${Err}`;
    return hasTerminating ? pending(reason) : failed(reason, undefined, GRACE_MS.placement);
  }
  if (!crash) return pending(awaitsCheck(task) ? 'started, and not yet healthy' : 'starting', logsOf(task));

  const [cause, logs] = [causeOf(crash), logsOf(crash)];
  if (!isWanted(task)) return failed(cause, logs);
  const attempts = isOneShot(Spec) ? (Spec.TaskTemplate.RestartPolicy?.MaxAttempts ?? 0) : 0;
  if (!isUnhealthy(crash) && crashes.length < Math.max(CRASHES_IN_A_LOOP, attempts + 1)) return pending(cause, logs);
  const reason = isUnhealthy(crash) || crash.Status.State === 'rejected' ? cause : `it keeps crashing: ${cause}`;
  return State === 'starting' ? pending(reason, logs, crash.Status.Timestamp) : failed(reason, logs, GRACE_MS.none);
}
