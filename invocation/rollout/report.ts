import { stripVTControlCharacters, styleText } from 'node:util';
import type { Problem } from '../../src/base/errors.ts';
import { printable } from '../../src/base/text/printable.ts';
import { stateLine } from '../../src/package/installer/state-lines.ts';
import { mapBounded } from '../collections.ts';
import { LOG_LINES, type ReadLogs, SERVICES_WITH_LOGS } from '../health.ts';
import { conceal, problemRedactor } from '../output.ts';
import { type RolloutResult, within } from './follow.ts';
import type { ServiceProgress } from './progress.ts';

const LONGEST_LINE = 400;
const LOG_TIMEOUT_MS = 10_000;

/** Prints a line whenever a service's state changes. It never redraws, since the output is also kept as a log. */
export function progressPrinter(color: boolean): (service: ServiceProgress) => void {
  const shown = new Map<ServiceProgress, string>();
  const paint = (hue: 'green' | 'red', word: string) =>
    color ? styleText(hue, word, { validateStream: false }) : word;
  return (service) => {
    const { step, stage, reason, isDone } = service;
    if (shown.get(service) === stage + reason) return;
    shown.set(service, stage + reason);
    const detail = printable(problemRedactor().text(reason));
    const words = isDone ? paint('green', stage) : stage === 'failed' ? `${paint('red', stage)}: ${detail}` : detail;
    process.stderr.write(color ? stateLine(step.name, words) : `${step.name}: ${words}\n`);
  };
}

/** Nothing if the rollout has succeeded. */
export async function problemsOf(
  { services, timedOut, readError }: RolloutResult,
  timeout: string,
): Promise<Problem[]> {
  const at = (...stages: ServiceProgress['stage'][]) => services.filter(({ stage }) => stages.includes(stage));
  const culprits = [...at('failed'), ...(timedOut && !readError ? at('pending', 'settling') : [])];
  const withLogs = new Set(culprits.filter(({ logs }) => logs).slice(0, SERVICES_WITH_LOGS));
  const problems = await mapBounded(culprits, async (service) => {
    const what = service.stage === 'failed' ? 'failed' : `is not ready after ${timeout}`;
    const hint = service.logs && withLogs.has(service) ? await lastLines(service.logs) : undefined;
    const reason = printable(problemRedactor().text(service.reason)).replace(/\.$/, '');
    return { message: `the service ${service.step.name} ${what}: ${reason}`, hint };
  });
  const held = at('held').map(({ step, reason }) => ({
    message: `the service ${step.name} was left as it was, ${reason}`,
  }));
  if (!readError) return [...problems, ...held];
  const unseen = at('pending', 'settling').map(({ step }) => step.name);
  const message = `the state of ${unseen.join(', ')} is unknown after ${timeout}, as the cluster could not be read: ${readError}`;
  return [...problems, { message }, ...held];
}

/**
 * docker-app records only the `Error:` lines that end the output. Quoted logs break those up, so a summary follows
 * them.
 */
export function withSummary(problems: readonly Problem[]): Problem[] {
  const lastWithLogs = problems.findLastIndex(({ hint }) => hint?.includes('\n'));
  const causes = problems.slice(0, lastWithLogs + 1).map(({ message }) => message);
  if (causes.length === 0) return [...problems];
  return problems.toSpliced(lastWithLogs + 1, 0, { message: `the rollout stopped, as ${causes.join('; ')}` });
}

/** The end of a service's logs, as a hint. Failing to read them is not reported as another error. */
async function lastLines(read: ReadLogs): Promise<string | undefined> {
  const logs = await within(LOG_TIMEOUT_MS, read()).catch(() => undefined);
  if (!logs) return 'Its logs could not be read.';
  conceal(logs.secrets ?? []);
  // Masked before it is cut, or half a secret would show; and again once colours no longer split one.
  const redactor = problemRedactor();
  const lines = redactor
    .text(stripVTControlCharacters(redactor.text(logs.text)))
    .split(/[\r\n]+/)
    .filter((line) => line.trim())
    .slice(-LOG_LINES)
    .map((line) => (line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}...` : line))
    .map((line) => `\n  | ${line.replace(/\p{Cc}/gu, ' ')}`);
  return lines.length > 0 ? `Its last log lines:${lines.join('')}` : undefined;
}
