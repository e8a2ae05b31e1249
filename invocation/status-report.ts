import { printable } from '../src/base/text/printable.ts';
import type { Redactor } from '../src/base/text/redactor.ts';
import { failed, type Health, pending, type Verdict, withDeadline } from './health.ts';
import type { ServiceStatus } from './orchestrator.ts';
import type { Step } from './rollout/order.ts';

interface Readiness {
  readonly status: 'Ready' | 'Pending' | 'Failed';
  readonly message?: string;
}

/** The shape that CNAB gives to a status, with each service as a component. */
interface StatusReport extends Readiness {
  readonly components: Readonly<Record<string, Readiness>>;
}

/** What the status is held against. */
export interface InstalledServices {
  /** How many replicas each service was installed with, by its name. */
  readonly replicas: ReadonlyMap<string, number>;
  readonly steps?: readonly Step[];
  /** Set if what is live belongs to another installation. */
  readonly replacedBy?: string;
}

export function statusReport(
  services: readonly ServiceStatus[],
  health: readonly Health[],
  redactor: Redactor,
  installed: InstalledServices = { replicas: new Map() },
): StatusReport {
  const steps = new Map(installed.steps?.map((step) => [step.name, step]));
  const verdicts = new Map(
    health.map((each) => [each.name, withDeadline(each, steps.get(each.name)?.healthyWithinMs)]),
  );
  const present = services.map((service): [string, Readiness] => {
    const { name, owner: _owner, isSkipped: _isSkipped, ...details } = service;
    const seen = verdicts.get(name);
    const shortfall = shortfallOf(service, service.fewest ?? installed.replicas.get(name));
    const isJob = !seen?.neverCompletes && (steps.get(name)?.mustComplete ?? details.job !== undefined);
    const { status, message } = readinessOf(shortfall ?? seen?.lastRun ?? seen ?? pending('starting'), isJob);
    return [name, { status, message: message && redactor.text(message), ...details }];
  });
  const missing = [...installed.replicas.keys()]
    .filter((name) => !services.some((service) => service.name === name))
    .map((name): [string, Readiness] => [name, { status: 'Failed', message: 'it was installed, and does not exist' }]);
  const components = [...present, ...missing];
  const whole: Readiness = installed.replacedBy
    ? { status: 'Failed', message: installed.replacedBy }
    : overall(components);
  return { ...whole, components: Object.fromEntries(components) };
}

/** More replicas than were installed, as from an autoscaler, do no harm. */
function shortfallOf({ mode, desired, isSkipped, fewest }: ServiceStatus, replicas = 0): Verdict | undefined {
  if (isSkipped || mode !== 'replicated' || desired >= replicas) return undefined;
  // Its autoscaler is about to add some.
  if (fewest && desired > 0) return undefined;
  return failed(`it is scaled to ${desired}, and was installed with ${replicas}`);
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
export function formatReasons({ components }: StatusReport, { replacedBy }: Partial<InstalledServices> = {}): string {
  const lines = Object.entries(components).flatMap(([name, { status, message }]) =>
    message ? [`${name}: ${status}: ${printable(message)}\n`] : [],
  );
  if (replacedBy) lines.push(`Failed: ${printable(replacedBy)}\n`);
  return lines.length > 0 ? `\n${lines.join('')}` : '';
}
