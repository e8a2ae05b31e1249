import type { Service } from '../../model.ts';
import { hasHealthcheck, INTERVAL, LONGEST_START } from '../healthcheck.ts';
import type { ServiceContext } from './context.ts';
import { supports } from './features.ts';
import type { Healthcheck } from './spec.ts';

/** What Docker takes during the start period if nothing is set. */
const START_INTERVAL = 5e9;

export function healthcheck({ service, apiVersion }: ServiceContext): Healthcheck | undefined {
  const { healthcheck: check, deploy } = service;
  if (!check || check.disable) return check && { Test: ['NONE'] };
  // Whoever has Swarm roll back wants it to give up on a new task when the file says so.
  const isPatient = hasHealthcheck(service) && deploy?.update_config?.failure_action !== 'rollback';
  const isFrequent = isPatient && (check.interval || INTERVAL) < START_INTERVAL;
  const startInterval = check.start_interval ?? (isFrequent ? check.interval : undefined);
  return {
    Test: check.test,
    Interval: check.interval,
    Timeout: check.timeout,
    Retries: check.retries,
    StartPeriod: isPatient ? Math.max(check.start_period ?? 0, LONGEST_START) : check.start_period,
    StartInterval: supports(apiVersion, 'start_interval') ? startInterval : undefined,
  };
}

/**
 * Swarm's name server knows a task only once it is healthy, so until then its own names must come from its hosts file.
 * A host name gives the task's real address, which a server can also listen on. Other names lead to the loopback one.
 */
export function ownNames({ key, service }: ServiceContext): { hostname?: string; hosts: string[] } {
  if (!hasHealthcheck(service)) return { hosts: [] };
  const { container_name, hostname, networks = [], deploy, scale, extra_hosts = [] } = service;
  const aliases = [...networks].flatMap(([, attachment]) => attachment.aliases ?? []);
  const names = [...new Set([key, ...(container_name ? [container_name] : []), ...aliases])].filter(
    (name) => name !== hostname && !extra_hosts.some(({ host }) => host === name),
  );
  const [checked, used] = [wordsOf(checkTexts(service)), wordsOf(startTexts(service))];
  const isSingle = (deploy?.replicas ?? scale ?? 1) <= 1 && !deploy?.mode?.startsWith('global');
  const mentioned = [...names.filter((name) => checked.has(name)), ...names.filter((name) => used.has(name))];
  const chosen = isSingle && !hostname ? mentioned[0] : undefined;
  const hosts = names.filter((name) => checked.has(name) && name !== chosen).map((name) => `127.0.0.1 ${name}`);
  return { hostname: chosen, hosts };
}

/** The test, and the variables that it reads. */
function checkTexts({ healthcheck, environment }: Service): string[] {
  const test = healthcheck?.test?.slice(1) ?? [];
  const variables = [...test.join(' ').matchAll(/\$\{?(\w+)/g)].map(([, name = '']) => environment?.get(name) ?? '');
  return [...test, ...variables];
}

const startTexts = ({ entrypoint = [], command = [], environment }: Service) => [
  ...entrypoint,
  ...command,
  ...[...(environment?.values() ?? [])].map((value) => value ?? ''),
];

const wordsOf = (texts: readonly string[]) => new Set(texts.flatMap((text) => text.split(/[^\w.-]+/)));
