/** How the newest version of a service is doing. Tasks or pods of an older one count for nothing. */
export type Verdict =
  | { readonly state: 'running' | 'completed' }
  | {
      readonly state: 'pending';
      readonly reason: string;
      readonly logs?: ReadLogs;
      /** Set while it tries again after a failure, which counts only if it was during the wait. */
      readonly failedAt?: string;
    }
  | {
      readonly state: 'failed';
      readonly reason: string;
      readonly logs?: ReadLogs;
      /** How long this must last to be certain. Without it, nothing will mend the failure. */
      readonly patienceMs?: number;
    };

export type Health = Verdict & {
  readonly name: string;
  /** Whether a container of this version has been started. */
  readonly hasStarted: boolean;
  /** Changes whenever a container is replaced or restarted. */
  readonly containers: string;
};

/** The end of a container's output, and the secrets that it is known to hold. */
export type ReadLogs = () => Promise<{ readonly text: string; readonly secrets?: readonly Buffer[] }>;

export const LOG_LINES = 15;
export const SERVICES_WITH_LOGS = 8;

/** A service often ends once or twice while its peers come up. */
export const CRASHES_IN_A_LOOP = 3;

/** How long containers must stay up to be believed. */
export const SETTLE_MS = 5000;

export const PATIENCE_MS = {
  none: 0,
  /** Long enough for the orchestrator to try once more. */
  retry: 15_000,
  placement: 30_000,
  storage: 120_000,
} as const;

const LONGEST_PROBATION_MS = 120_000;

export const pending = (reason: string, logs?: ReadLogs, failedAt?: string): Verdict => ({
  state: 'pending',
  reason,
  logs,
  failedAt,
});

export const failed = (reason: string, logs?: ReadLogs, patienceMs?: number): Verdict => ({
  state: 'failed',
  reason,
  logs,
  patienceMs,
});

/** The failure that is certain soonest, or else the first verdict. */
export function gravest(verdicts: readonly (Verdict | undefined)[]): Verdict | undefined {
  const given = verdicts.filter((verdict) => verdict !== undefined);
  const failures = given.filter((verdict) => verdict.state === 'failed');
  return (
    failures.sort((a, b) => (a.patienceMs ?? -1) - (b.patienceMs ?? -1))[0] ??
    given.find((verdict) => 'failedAt' in verdict && verdict.failedAt) ??
    given[0]
  );
}

/** A container that follows a crash proves nothing until it has outlived the one that crashed. */
export function isOnProbation(startedAt: string, crashed: { readonly from: string; readonly to: string }): boolean {
  const lifetime = Date.parse(crashed.to) - Date.parse(crashed.from);
  return Date.now() - Date.parse(startedAt) < Math.min(lifetime + SETTLE_MS, LONGEST_PROBATION_MS);
}
