import { isDeepStrictEqual } from 'node:util';
import type { PortConfig, ServiceSpec, TaskSpec } from '../../src/compose/translate/swarm/spec.ts';
import { groupBy } from '../collections.ts';
import { UNHEALTHY } from '../health.ts';
import type { LiveService, Task } from './api.ts';

export interface WatchedService extends LiveService {
  readonly JobStatus?: { readonly JobIteration?: { readonly Index?: number } };
}

export interface WatchedTask extends Task {
  readonly ID: string;
  readonly CreatedAt: string;
  readonly Slot?: number;
  readonly JobIteration?: { readonly Index?: number };
  readonly Status: {
    readonly State: string;
    readonly Timestamp: string;
    readonly Err?: string;
    readonly ContainerStatus?: { readonly ContainerID?: string; readonly ExitCode?: number };
    readonly PortStatus?: { readonly Ports?: readonly PortConfig[] };
  };
}

/** One replica, or one node of a global service. */
export interface Slot {
  readonly task: WatchedTask;
  /** Whether that task is of the service's present version. */
  readonly isCurrent: boolean;
  /** The tasks of that version that have lately ended one after the other, the newest first. */
  readonly crashes: readonly WatchedTask[];
}

const RECENT_MS = 10 * 60_000;

export const hasEnded = ({ Status }: WatchedTask) => ['complete', 'failed', 'rejected'].includes(Status.State);

export const isRunning = ({ Status }: WatchedTask) => ['starting', 'running'].includes(Status.State);

export const isRolledBack = ({ UpdateStatus }: LiveService) => Boolean(UpdateStatus?.State?.startsWith('rollback'));

export const isWanted = ({ DesiredState }: WatchedTask) => !['shutdown', 'remove'].includes(DesiredState);

export const newestFirst = (tasks: readonly WatchedTask[]) =>
  tasks.toSorted((a, b) => Date.parse(b.CreatedAt) - Date.parse(a.CreatedAt));

export function isOfVersion({ Spec }: WatchedTask, { TaskTemplate }: ServiceSpec): boolean {
  // Swarm keeps a task whose node also suits the new placement, and names the runtime only on the service.
  const normalized = (spec: TaskSpec) => ({ ...spec, Placement: undefined, Runtime: undefined });
  return isDeepStrictEqual(normalized(Spec), normalized(TaskTemplate));
}

export function slotsOf({ Spec, JobStatus }: WatchedService, tasks: readonly WatchedTask[]): Slot[] {
  const isCurrent = (task: WatchedTask) =>
    JobStatus ? (task.JobIteration?.Index ?? 0) === (JobStatus.JobIteration?.Index ?? 0) : isOfVersion(task, Spec);
  const isGlobal = Boolean(Spec.Mode.Global ?? Spec.Mode.GlobalJob);
  const kept = tasks.filter((task) => task.DesiredState !== 'remove' && (!JobStatus || isCurrent(task)));
  const histories = groupBy(newestFirst(kept), (task) => (isGlobal ? task.NodeID : task.Slot));
  return [...histories.values()].flatMap((history) => {
    const task = history.find(isWanted) ?? history[0];
    if (!task || !(isWanted(task) || hasEnded(task))) return [];
    const earlier = history.slice(history.indexOf(task) + (hasEnded(task) ? 0 : 1));
    const isRecent = ({ Status }: WatchedTask) => Date.parse(task.CreatedAt) - Date.parse(Status.Timestamp) < RECENT_MS;
    const end = earlier.findIndex((each) => !(hasEnded(each) && isCurrent(each) && isRecent(each)));
    return [{ task, isCurrent: isCurrent(task), crashes: end < 0 ? earlier : earlier.slice(0, end) }];
  });
}

export const isUnhealthy = ({ Status }: WatchedTask) => /unhealthy container/.test(Status.Err ?? '');

/** Why a task has ended. */
export function causeOf(task: WatchedTask): string {
  const { State, Err = '', ContainerStatus } = task.Status;
  if (isUnhealthy(task)) return UNHEALTHY;
  if (/No such image|pull access denied|manifest unknown|failed to resolve reference/i.test(Err)) {
    return `its image cannot be pulled: ${Err}`;
  }
  if (State === 'complete' || /non-zero exit/.test(Err)) return `it exited with code ${ContainerStatus?.ExitCode ?? 0}`;
  return `it cannot start: ${Err}`;
}
