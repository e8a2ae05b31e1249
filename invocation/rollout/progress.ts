import { failed, GRACE_MS, type Health, type ReadLogs, SETTLE_MS, withDeadline } from '../health.ts';
import type { Condition, Step } from './order.ts';

type Stage = 'held' | 'pending' | 'settling' | 'ready' | 'completed' | 'failed';

const GONE = { ...failed('it does not exist', undefined, GRACE_MS.retry), hasStarted: false, containers: '' };

/** Time under the orchestrator's own watch counts as time that the containers have stayed up. */
const stateOf = (health?: Health) => (health?.state === 'pending' && health.isUp ? 'running' : health?.state);

/** Works out one service's stage from successive readings of its health. A failure is final; being ready is not. */
export class ServiceProgress {
  stage: Stage = 'held';
  reason = '';
  logs: ReadLogs | undefined;
  readonly step: Step;
  readonly #settles: boolean;
  readonly #began = Date.now();
  #last: Health | undefined;
  #since = 0;
  #minGraceMs = 0;
  #hasKeptLogs = false;

  /** With `settles`, it must stay up for a while to be ready. */
  constructor(step: Step, { settles = true } = {}) {
    this.step = step;
    this.#settles = settles;
  }

  get isDone(): boolean {
    return this.stage === 'ready' || this.stage === 'completed';
  }

  /** The earliest time at which it can be ready, if all that it lacks is to stay up. */
  get settlesAt(): number {
    return this.stage === 'settling' ? this.#since + SETTLE_MS : Infinity;
  }

  meets(condition: Condition): boolean {
    if (condition !== 'service_started') return this.isDone;
    // To Compose, a container that has crashed has started all the same.
    if (!this.#settles && this.#last?.hasRun) return true;
    return this.isDone || (this.stage !== 'failed' && Boolean(this.#last?.hasStarted));
  }

  observe(seen: Health | undefined, now: number): void {
    if (this.stage === 'held' || this.stage === 'failed') return;
    const health = seen ? withDeadline(seen, this.step.healthyWithinMs) : { ...GONE, name: this.step.name };
    const last = this.#last;
    const state = stateOf(health);
    if (state !== stateOf(last) || (state === 'running' && health.containers !== last?.containers)) {
      this.#since = now;
      // A failure in the very first reading may predate this rollout, and be what it fixes.
      this.#minGraceMs = last ? 0 : GRACE_MS.retry;
    }
    this.#last = health;
    this.logs = 'logs' in health ? health.logs : undefined;
    [this.stage, this.reason] = this.#judge(health, now - this.#since);
  }

  /** Reads the logs of a failure now. By the end of the wait, its container may have been replaced and cleared away. */
  keepLogs(): void {
    if (!this.logs || this.#hasKeptLogs) return;
    const kept = this.logs();
    // Avoids an unhandled rejection. The caller of `logs` still gets the error.
    kept.catch(() => {});
    [this.logs, this.#hasKeptLogs] = [() => kept, true];
  }

  #judge(health: Health, lastedMs: number): [Stage, string] {
    switch (health.state) {
      case 'completed':
        return ['completed', ''];
      case 'running':
        if (this.step.mustComplete && !health.neverCompletes) return ['pending', 'running, and has not ended yet'];
        return lastedMs >= SETTLE_MS || !this.#settles
          ? ['ready', '']
          : ['settling', `running, and must stay so for ${SETTLE_MS / 1000}s`];
      case 'pending':
        return [Date.parse(health.failedAt ?? '') > this.#began ? 'failed' : 'pending', health.reason];
      case 'failed': {
        const { graceMs, reason } = health;
        const isCertain = graceMs === undefined || lastedMs >= Math.max(graceMs, this.#minGraceMs);
        return [isCertain ? 'failed' : 'pending', reason];
      }
    }
  }
}
