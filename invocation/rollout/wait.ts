import { StowageError, throwProblems } from '../../src/base/errors.ts';
import { parseDuration } from '../../src/compose/syntax/units.ts';
import { UNVERIFIED_STATUS, VARIABLES } from '../../src/package/installer/contract.ts';
import { END_OF_WAIT } from '../../src/package/installer/state-lines.ts';
import { concealSecrets } from '../credentials.ts';
import { isOn } from '../inputs.ts';
import type { Orchestrator, RenderedApp, Scheduler } from '../orchestrator.ts';
import { warn } from '../output.ts';
import { changesNothing, type Plan } from '../plan.ts';
import { follow } from './follow.ts';
import type { Step } from './order.ts';
import { problemsOf, progressPrinter, withSummary } from './report.ts';

interface WaitOptions {
  /** As the user wrote it. */
  readonly timeout: string;
  readonly timeoutMs: number;
  readonly color: boolean;
  readonly onlyOrders?: boolean;
}

/** How the environment asks to wait, if it does. */
export function chosenWaiting(): WaitOptions | undefined {
  if (!isOn(VARIABLES.wait)) return undefined;
  const timeout = process.env[VARIABLES.timeout] || '5m';
  const nanoseconds = parseDuration(timeout);
  if (!nanoseconds) {
    throw new StowageError(`${VARIABLES.timeout} must be a duration above zero, such as 90s or 5m, got "${timeout}"`);
  }
  return { timeout, timeoutMs: nanoseconds / 1e6, color: isOn(VARIABLES.color) };
}

interface Deployment {
  readonly wanted: RenderedApp;
  readonly plan: Plan;
  readonly steps: readonly Step[];
}

/** Compose sets no limit to this, and a migration can be long. */
const ORDERING: WaitOptions = { timeout: '1h', timeoutMs: 3_600_000, color: false, onlyOrders: true };

/** As `docker compose up -d`: it waits only for what the `depends_on` conditions need, and throws if that fails. */
export function applyInOrder(target: Orchestrator, deployment: Deployment): Promise<void> {
  const { plan, steps } = deployment;
  const isOrdered = !changesNothing(plan) && steps.some(({ needs }) => needs.length > 0);
  return isOrdered
    ? applyAndWait(target, deployment, { ...ORDERING, color: isOn(VARIABLES.color) })
    : target.apply(plan);
}

/** Applies a plan in the order of `steps`, and throws unless every service becomes healthy or completes. */
export async function applyAndWait(
  target: Orchestrator,
  { wanted, plan, steps }: Deployment,
  waiting: WaitOptions,
): Promise<void> {
  const { timeoutMs, onlyOrders } = waiting;
  let hasNoFailure = false;
  const schedule: Scheduler = async (start, makeRoom) => {
    const show = progressPrinter(waiting.color);
    const result = await follow({
      steps,
      start,
      makeRoom,
      watch: target.watch(),
      timeoutMs,
      onlyOrders,
      show,
      warn,
    }).finally(() => waiting.color && process.stderr.write(END_OF_WAIT));
    hasNoFailure =
      !result.services.some(({ stage }) => stage === 'failed') && (!result.timedOut || Boolean(result.readError));
    concealSecrets(wanted);
    throwProblems(withSummary(await problemsOf(result, waiting.timeout)));
  };
  await target.apply(plan, schedule).catch((error: unknown) => {
    // No service failed: the cluster became unreadable, or only the clean-up failed. Neither should cause a rollback.
    if (hasNoFailure) process.exitCode = UNVERIFIED_STATUS;
    throw error;
  });
}
