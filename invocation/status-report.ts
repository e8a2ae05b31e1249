import { printable } from '../src/base/text/printable.ts';
import type { Redactor } from '../src/base/text/redactor.ts';
import { type Health, pending, type Verdict } from './health.ts';
import type { ServiceStatus } from './orchestrator.ts';

interface Readiness {
  readonly status: 'Ready' | 'Pending' | 'Failed';
  readonly message?: string;
}

/** The shape that CNAB gives to a status, with each service as a component. */
interface StatusReport extends Readiness {
  readonly components: Readonly<Record<string, Readiness>>;
}

export function statusReport(
  services: readonly ServiceStatus[],
  health: readonly Health[],
  redactor: Redactor,
): StatusReport {
  const verdicts = new Map(health.map((each) => [each.name, each]));
  const components = services.map(({ name, ...details }) => {
    const { status, message } = readinessOf(verdicts.get(name) ?? pending('starting'), details.job !== undefined);
    return [name, { status, message: message && redactor.text(message), ...details }] as const;
  });
  return { ...overall(components), components: Object.fromEntries(components) };
}

function readinessOf(verdict: Verdict, isJob: boolean): Readiness {
  if ('reason' in verdict)
    return { status: verdict.state === 'failed' ? 'Failed' : 'Pending', message: verdict.reason };
  if (isJob && verdict.state === 'running') return { status: 'Pending', message: 'running, and has not ended yet' };
  return { status: 'Ready' };
}

function overall(components: readonly (readonly [string, Readiness])[]): Readiness {
  if (components.length === 0) return { status: 'Pending', message: 'there are no services' };
  const unready = components.filter(([, { status }]) => status !== 'Ready');
  if (unready.length === 0) return { status: 'Ready' };
  const status = unready.some(([, readiness]) => readiness.status === 'Failed') ? 'Failed' : 'Pending';
  return { status, message: `not ready: ${unready.map(([name]) => name).join(', ')}` };
}

/** A line for each service that is not ready, to go under the table. */
export function formatReasons({ components }: StatusReport): string {
  const lines = Object.entries(components).flatMap(([name, { status, message }]) =>
    message ? [`${name}: ${status}: ${printable(message)}\n`] : [],
  );
  return lines.length > 0 ? `\n${lines.join('')}` : '';
}
