import { StowageError, throwProblems } from '../../src/base/errors.ts';
import { parseDuration } from '../../src/compose/syntax/units.ts';
import { attachment } from '../../src/compose/translate/package-files.ts';
import { UNVERIFIED_STATUS, VARIABLES } from '../../src/package/installer/contract.ts';
import { chosenFormat } from '../inputs.ts';
import type { Orchestrator, RenderedApp, Scheduler } from '../orchestrator.ts';
import { conceal, warn } from '../output.ts';
import { follow } from './follow.ts';
import { stepsOf, withoutDependencies } from './order.ts';
import { problemsOf, progressPrinter, withSummary } from './report.ts';

interface WaitOptions {
  /** As the user wrote it. */
  readonly timeout: string;
  readonly timeoutMs: number;
  readonly color: boolean;
}

/** How the environment asks to wait, if it does. */
export function chosenWaiting(): WaitOptions | undefined {
  if (chosenFormat(VARIABLES.wait, ['false', 'true']) === 'false') return undefined;
  const timeout = process.env[VARIABLES.timeout] || '5m';
  const nanoseconds = parseDuration(timeout);
  if (!nanoseconds) {
    throw new StowageError(`${VARIABLES.timeout} must be a duration above zero, such as 90s or 5m, got "${timeout}"`);
  }
  return { timeout, timeoutMs: nanoseconds / 1e6, color: process.env[VARIABLES.color] === 'true' };
}

/** Checks that the `depends_on` conditions can be met, and plans the rest. It writes nothing. */
export async function planInOrder(target: Orchestrator, wanted: RenderedApp) {
  const steps = stepsOf(wanted.project, target);
  return { steps, plan: await target.plan(withoutDependencies(wanted)) };
}

/** Deploys in the order of `depends_on`, and throws unless every service becomes healthy or completes. */
export async function deployAndWait(target: Orchestrator, wanted: RenderedApp, waiting: WaitOptions): Promise<void> {
  const { steps, plan } = await planInOrder(target, wanted);
  let hasNoFailure = false;
  const schedule: Scheduler = async (start) => {
    const show = progressPrinter(waiting.color);
    const result = await follow({ steps, start, watch: target.watch(plan), timeoutMs: waiting.timeoutMs, show, warn });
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

/** A container may print any secret that it was given. */
function concealSecrets(wanted: RenderedApp): void {
  for (const [key, { file }] of wanted.project.secrets) {
    conceal([wanted.suppliedSecret(key), attachment(wanted, file)].filter((value) => value !== undefined));
  }
}
