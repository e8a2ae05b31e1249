import { setTimeout as sleep } from 'node:timers/promises';
import { steadyMs } from '../../src/base/clock.ts';
import { errorMessage, StowageError, type Warn } from '../../src/base/errors.ts';
import { type Health, SERVICES_WITH_LOGS } from '../health.ts';
import type { StartServices, Watch } from '../orchestrator.ts';
import type { Dependency, Step } from './order.ts';
import { ServiceProgress } from './progress.ts';

interface Rollout {
  readonly steps: readonly Step[];
  readonly start: StartServices;
  readonly makeRoom?: () => Promise<void>;
  readonly watch: Watch;
  readonly timeoutMs: number;
  /** It is over once every service has been started, and only what others wait for can fail it. */
  readonly onlyOrders?: boolean;
  /** Called with every service after every poll. */
  show(service: ServiceProgress): void;
  readonly warn: Warn;
}

export interface RolloutResult {
  readonly services: readonly ServiceProgress[];
  readonly timedOut: boolean;
  /** Set if the last poll failed, so that what is known of the services is out of date. */
  readonly readError?: string;
}

const PAUSE_MS = { least: 200, usual: 500, most: 5000 };

const AWAITED = {
  service_started: 'to start',
  service_healthy: 'to be healthy',
  service_completed_successfully: 'to complete',
};

/**
 * Starts each service once its dependencies are met, until all are done, one has failed, or the time is up. While the
 * cluster cannot be read the deadline moves back, to at most twice the time-out.
 */
export async function follow(rollout: Rollout): Promise<RolloutResult> {
  const { steps, start, makeRoom, watch, timeoutMs, onlyOrders = false, show, warn } = rollout;
  const startedAt = steadyMs();
  let deadline = startedAt + timeoutMs;
  const latestDeadline = deadline + timeoutMs;
  let unreadableSince: number | undefined;
  const services = steps.map((step) => new ServiceProgress(step, { settles: !onlyOrders }));
  const byName = new Map(services.map((service) => [service.step.name, service]));
  const needs = steps.flatMap((step) => step.needs);
  const isOptional = ({ step }: ServiceProgress) => {
    const own = needs.filter(({ name }) => name === step.name);
    return own.length > 0 && own.every(({ required }) => !required);
  };
  const poll = tolerantPoll(watch, warn);

  for (let isFirst = true; ; isFirst = false) {
    const due = releaseDue(services, byName);
    if (due.size > 0 || isFirst) await start(due);
    if (onlyOrders && !services.some(isHeld)) return { services: [], timedOut: false };

    const began = steadyMs();
    const { seen, readError } = await poll(Math.max(deadline - began, PAUSE_MS.most));
    const now = steadyMs();
    if (seen && unreadableSince !== undefined) deadline = Math.min(deadline + now - unreadableSince, latestDeadline);
    unreadableSince = seen ? undefined : (unreadableSince ?? began);
    if (seen) for (const service of services) service.observe(seen.get(service.step.name), now);
    const followed = onlyOrders ? holdingUp(services, byName) : services;
    followed.forEach(show);

    if (services.some(({ step, stage }) => stage === 'pending' && seen?.get(step.name)?.lacksRoom)) await makeRoom?.();

    const isDue = (service: ServiceProgress) => isHeld(service) && unmetNeeds(service, byName).length === 0;
    if (onlyOrders && services.some(isDue)) continue;

    const left = followed.filter((service) => !service.isDone);
    const failures = left.filter(({ stage }) => stage === 'failed');
    for (const failure of failures.filter(({ logs }) => logs).slice(0, SERVICES_WITH_LOGS)) failure.keepLogs();
    if (failures.length === left.length || !failures.every(isOptional)) return { services: followed, timedOut: false };
    if (now >= deadline) return { services: followed, timedOut: true, readError };
    const pause = pauseAfter(now - startedAt, now - began);
    const allSettled = Math.max(...left.map(({ settlesAt }) => settlesAt));
    await sleep(Math.min(pause, deadline - now, allSettled - now));
  }
}

/** A rollout that has only begun is watched closely, and a server that is slow to answer is asked less often. */
function pauseAfter(rolloutMs: number, pollMs: number): number {
  const usual = Math.min(rolloutMs / 50, PAUSE_MS.usual);
  return Math.min(Math.max(PAUSE_MS.least, usual, 4 * pollMs), PAUSE_MS.most);
}

type ByName = ReadonlyMap<string, ServiceProgress>;

const isHeld = ({ stage }: ServiceProgress) => stage === 'held';

function unmetNeeds({ step }: ServiceProgress, byName: ByName): Dependency[] {
  return step.needs.filter(({ name, condition, required }) => {
    const other = byName.get(name);
    return other && !other.meets(condition) && (required || other.stage !== 'failed');
  });
}

/** The services that are held, and those that they wait for. */
function holdingUp(services: readonly ServiceProgress[], byName: ByName): ServiceProgress[] {
  const awaited = new Set(services.filter(isHeld).flatMap((held) => unmetNeeds(held, byName).map(({ name }) => name)));
  return services.filter(
    (service) => awaited.has(service.step.name) || (isHeld(service) && unmetNeeds(service, byName).length > 0),
  );
}

/** Gives the held services whose dependencies are now met, and notes on the others what they wait for. */
function releaseDue(services: readonly ServiceProgress[], byName: ByName): Set<string> {
  const due = new Set<string>();
  for (const service of services.filter(isHeld)) {
    const unmet = unmetNeeds(service, byName);
    service.reason = `waiting for ${unmet.map(({ name, condition }) => `${name} ${AWAITED[condition]}`).join(', ')}`;
    if (unmet.length > 0) continue;
    [service.stage, service.reason] = ['pending', 'its state could not be read'];
    due.add(service.step.name);
  }
  return due;
}

/**
 * A poll that fails or hangs gives `readError` and does not throw: the cluster carries on with the rollout regardless.
 */
function tolerantPoll(watch: Watch, warn: Warn) {
  let lastComplaint: string | undefined;
  return async (limitMs: number): Promise<{ seen?: Map<string, Health>; readError?: string }> => {
    try {
      const all = await within(limitMs, watch());
      lastComplaint = undefined;
      return all ? { seen: new Map(all.map((health) => [health.name, health])) } : { readError: 'it does not answer' };
    } catch (error) {
      const message = error instanceof StowageError ? error.problems[0].message : errorMessage(error);
      if (errorMessage(error) !== lastComplaint) warn({ message, hint: 'Still waiting.' });
      lastComplaint = errorMessage(error);
      return { readError: message };
    }
  };
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The result, or nothing if it takes too long. */
export async function within<Result>(limitMs: number, work: Promise<Result>): Promise<Result | undefined> {
  const timer = new AbortController();
  const late = sleep(Math.min(limitMs, LONGEST_TIMER_MS), undefined, { signal: timer.signal });
  return Promise.race([work, late]).finally(() => timer.abort());
}
