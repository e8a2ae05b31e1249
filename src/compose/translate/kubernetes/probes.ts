import { INTERVAL, LONGEST_START, RETRIES, TIMEOUT } from '../healthcheck.ts';
import { isAwaited } from '../lifetime.ts';
import { ignoreUnread, type ServiceContext } from './context.ts';
import type { Container } from './pod-spec.ts';
import { literal, seconds } from './values.ts';

const START_INTERVAL_SECONDS = 2;

/** As on Swarm, a container gets traffic once it is healthy, however long that takes, and is replaced once it is not. */
export function probes(context: ServiceContext): Pick<Container, 'startupProbe' | 'readinessProbe' | 'livenessProbe'> {
  const { project, key, service, options } = context;
  const check = service.healthcheck ?? (isAwaited(project, key, 'service_healthy') ? {} : undefined);
  if (!check || check.disable) return {};
  const isOwn = Boolean(check.test?.length);
  const [form, ...words] = (isOwn ? check.test : options.imageFacts?.(key)?.healthcheck?.test) ?? [];
  if (form !== undefined && form !== 'CMD' && form !== 'CMD-SHELL') return {};
  if (words.length === 0) {
    if (service.healthcheck) context.ignore(['healthcheck'], "Give it a test: the image's is not known here.");
    return {};
  }
  const read = { test: true, interval: true, timeout: true, retries: true, start_period: true, disable: true } as const;
  ignoreUnread(context.at('healthcheck'), check, {
    ...read,
    start_interval: `Until it passes, the test runs every ${START_INTERVAL_SECONDS}s.`,
  });

  const probe = {
    exec: { command: [...(form === 'CMD' ? [] : ['/bin/sh', '-c']), ...words.map(literal)] },
    periodSeconds: seconds(check.interval || INTERVAL),
    timeoutSeconds: seconds(check.timeout || TIMEOUT),
    failureThreshold: check.retries || RETRIES,
  };
  // Docker waits one interval before its first check, and Kubernetes does not.
  const initialDelaySeconds = Math.max(seconds(check.start_period ?? 0), probe.periodSeconds);
  const failureThreshold = seconds(LONGEST_START) / START_INTERVAL_SECONDS;
  const startupProbe = { ...probe, periodSeconds: START_INTERVAL_SECONDS, failureThreshold };
  // The timing of the image's check is not known, and with a wrong one it could end a sound container.
  if (!isOwn) return { startupProbe, readinessProbe: probe };
  return { startupProbe, readinessProbe: probe, livenessProbe: { ...probe, initialDelaySeconds } };
}
