/** How the newest version of a service is doing. Tasks or pods of an older one count for nothing. */
export type Verdict =
  | { readonly state: 'running' | 'completed' }
  | {
      readonly state: 'pending';
      readonly reason: string;
      readonly logs?: ReadLogs;
      /** Set while it tries again after a failure, which counts only if it was during the wait. */
      readonly failedAt?: string;
      /** All its containers are up, and only the orchestrator's own verdict is missing. */
      readonly isUp?: boolean;
    }
  | {
      readonly state: 'failed';
      readonly reason: string;
      readonly logs?: ReadLogs;
      /** How long the failure must last before it counts. Without this, it is permanent and counts at once. */
      readonly graceMs?: number;
    };

export type Health = Verdict & {
  readonly name: string;
  /** Whether a container of this version has been started. */
  readonly hasStarted: boolean;
  /** Whether one has run, even if it has ended since. */
  readonly hasRun?: boolean;
  /** When the oldest container started that has never passed its healthcheck. */
  readonly unhealthySince?: string;
  /** Whether it waits for memory, processors or quota that others hold. */
  readonly lacksRoom?: boolean;
  /** Set if the target keeps it going, even where the file makes it look like a job. */
  readonly neverCompletes?: boolean;
  /** What is wrong with the runs of a scheduled service. A rollout does not start one, and so is not judged by it. */
  readonly lastRun?: Verdict;
  /** Changes whenever a container is replaced or restarted. */
  readonly containers: string;
};

/** The end of a container's output, and the secrets that it is known to hold. */
export type ReadLogs = () => Promise<{ readonly text: string; readonly secrets?: readonly Buffer[] }>;

export const LOG_LINES = 15;
export const SERVICES_WITH_LOGS = 8;

/** How many crashes make a crash loop. A service often exits once or twice while its peers come up. */
export const CRASHES_IN_A_LOOP = 3;

/** How long containers must stay up to count as ready. */
export const SETTLE_MS = 5000;

/** How long each kind of failure is given to clear up by itself. */
export const GRACE_MS = {
  none: 0,
  /** Long enough for the orchestrator to try once more. */
  retry: 15_000,
  placement: 30_000,
  storage: 120_000,
} as const;

const MAX_STABILITY_WAIT_MS = 120_000;

export const pending = (reason: string, logs?: ReadLogs, failedAt?: string): Verdict => ({
  state: 'pending',
  reason,
  logs,
  failedAt,
});

export const failed = (reason: string, logs?: ReadLogs, graceMs?: number): Verdict => ({
  state: 'failed',
  reason,
  logs,
  graceMs,
});

export const UNHEALTHY = 'its healthcheck fails';

/** Neither target stops a container that is slow to become healthy, so how long is too long is judged here. */
export function withDeadline(health: Health, healthyWithinMs = Infinity): Health {
  const isOverdue = Date.now() - Date.parse(health.unhealthySince ?? '') > healthyWithinMs;
  return isOverdue && health.state === 'pending'
    ? { ...health, ...failed(UNHEALTHY, health.logs, GRACE_MS.none) }
    : health;
}

/** The failure with the shortest grace period, or else a retry after a failure, or else the first verdict. */
export function worstOf(verdicts: readonly (Verdict | undefined)[]): Verdict | undefined {
  const given = verdicts.filter((verdict) => verdict !== undefined);
  const failures = given.filter((verdict) => verdict.state === 'failed');
  return (
    failures.sort((a, b) => (a.graceMs ?? -1) - (b.graceMs ?? -1))[0] ??
    given.find((verdict) => 'failedAt' in verdict && verdict.failedAt) ??
    given[0]
  );
}

/** A container that follows a crash proves nothing until it has outlived the one that crashed. */
export function isTooSoonAfterCrash(
  startedAt: string,
  crashed: { readonly from: string; readonly to: string },
): boolean {
  const lifetime = Date.parse(crashed.to) - Date.parse(crashed.from);
  return Date.now() - Date.parse(startedAt) < Math.min(lifetime + SETTLE_MS, MAX_STABILITY_WAIT_MS);
}
