import { ignoreUnread, type ServiceContext } from './context.ts';
import type { Container } from './pod-spec.ts';
import { literal, seconds } from './values.ts';

/** Docker's defaults, which it also takes for a zero. */
export const [INTERVAL, TIMEOUT, RETRIES] = [30e9, 30e9, 3];

/** As on Swarm, a container gets traffic once it is healthy, and is replaced once it is not. */
export function probes(context: ServiceContext): Pick<Container, 'readinessProbe' | 'livenessProbe'> {
  const check = context.service.healthcheck;
  if (!check || check.disable) return {};
  const [form, ...words] = check.test ?? [];
  if (form !== undefined && form !== 'CMD' && form !== 'CMD-SHELL') return {};
  if (words.length === 0) {
    context.ignore(['healthcheck'], "Give it a test: Kubernetes does not run the image's.");
    return {};
  }
  const read = { test: true, interval: true, timeout: true, retries: true, start_period: true, disable: true } as const;
  ignoreUnread(context.at('healthcheck'), check, { ...read, start_interval: '' });

  const probe = {
    exec: { command: [...(form === 'CMD' ? [] : ['/bin/sh', '-c']), ...words.map(literal)] },
    periodSeconds: seconds(check.interval || INTERVAL),
    timeoutSeconds: seconds(check.timeout || TIMEOUT),
    failureThreshold: check.retries || RETRIES,
  };
  // Docker waits one interval before its first check, and Kubernetes does not.
  const initialDelaySeconds = Math.max(seconds(check.start_period ?? 0), probe.periodSeconds);
  return { readinessProbe: probe, livenessProbe: { ...probe, initialDelaySeconds } };
}
