import { StowageError, throwProblems } from '../../src/base/errors.ts';
import { parseDuration } from '../../src/compose/syntax/units.ts';
import { attachment } from '../../src/compose/translate/package-files.ts';
import { UNVERIFIED_STATUS, VARIABLES } from '../../src/package/installer/contract.ts';
import { chosenFormat } from '../inputs.ts';
import type { Deployment, Orchestrator, Pace } from '../orchestrator.ts';
import { conceal, warn } from '../output.ts';
import { follow } from './follow.ts';
import { stepsOf, withoutDependencies } from './order.ts';
import { problemsOf, progressPrinter, withSummary } from './report.ts';

interface Waiting {
  /** As the user wrote it. */
  readonly timeout: string;
  readonly timeoutMs: number;
  readonly color: boolean;
}

/** How the environment asks to wait, if it does. */
export function chosenWaiting(): Waiting | undefined {
  if (chosenFormat(VARIABLES.wait, ['false', 'true']) === 'false') return undefined;
  const timeout = process.env[VARIABLES.timeout] || '5m';
  const nanoseconds = parseDuration(timeout);
  if (!nanoseconds) {
    throw new StowageError(`${VARIABLES.timeout} must be a duration above zero, such as 90s or 5m, got "${timeout}"`);
  }
  return { timeout, timeoutMs: nanoseconds / 1e6, color: process.env[VARIABLES.color] === 'true' };
}

/** Checks that the `depends_on` conditions can be met, and plans the rest. It writes nothing. */
export async function planInOrder(target: Orchestrator, wanted: Deployment) {
  const steps = stepsOf(wanted.project, target);
  return { steps, plan: await target.plan(withoutDependencies(wanted)) };
}

/** Deploys in the order of `depends_on`, and throws unless every service becomes healthy or completes. */
export async function deployAndWait(target: Orchestrator, wanted: Deployment, waiting: Waiting): Promise<void> {
  const { steps, plan } = await planInOrder(target, wanted);
  let hasNoFailure = false;
  const pace: Pace = async (start) => {
    const show = progressPrinter(waiting.color);
    const outcome = await follow({ steps, start, watch: target.watch(plan), timeoutMs: waiting.timeoutMs, show, warn });
    hasNoFailure =
      !outcome.services.some(({ stage }) => stage === 'failed') && (!outcome.timedOut || Boolean(outcome.blindness));
    concealSecrets(wanted);
    throwProblems(withSummary(await problemsOf(outcome, waiting.timeout)));
  };
  await target.apply(plan, pace).catch((error: unknown) => {
    // The wait has lost sight, or only the clearing up after it went wrong. Neither is a reason to undo the release.
    if (hasNoFailure) process.exitCode = UNVERIFIED_STATUS;
    throw error;
  });
}

/** A container may print any secret that it was given. */
function concealSecrets(wanted: Deployment): void {
  for (const [key, { file }] of wanted.project.secrets) {
    conceal([wanted.suppliedSecret(key), attachment(wanted, file)].filter((value) => value !== undefined));
  }
}
