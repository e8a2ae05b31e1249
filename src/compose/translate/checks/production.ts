import type { Service } from '../../model.ts';
import { EVERY_HOST, splitHost } from '../kubernetes/ingress.ts';
import { isLabelValue, isQualifiedName, isSubdomain, validName } from '../kubernetes/names.ts';
import { addressBits } from './addresses.ts';
import { faultInCron } from './cron.ts';
import { below, type Refusal, refuseIf } from './refusal.ts';

type Settings = NonNullable<Service['x-kubernetes']>;

/** The controllers of CronJobs and StatefulSets add 11 characters, and a label holds 63. */
const LONGEST_NAME = 52;

/** What every API server refuses in the objects that a service's `x-kubernetes` asks for. */
export function inProductionKeys(key: string, own: Settings = {}): Refusal[] {
  const { ingress, autoscaling, schedule, stateful, tolerations = [] } = own;
  const { min_replicas = 1, max_replicas = min_replicas } = autoscaling ?? {};
  return [
    ...below(['ingress'], ingress ? inIngress(ingress) : []),
    ...below(['schedule'], schedule ? inSchedule(schedule) : []),
    ...tolerations.flatMap((each, index) => below(['tolerations', index], inToleration(each))),
    ...refuseIf(
      min_replicas > max_replicas,
      ['autoscaling'],
      `asks for at least ${min_replicas} replicas and at most ${max_replicas}`,
      'Raise the maximum.',
    ),
    ...refuseIf(
      (schedule || stateful) && validName(key).length > LONGEST_NAME,
      [schedule ? 'schedule' : 'stateful'],
      `needs a service whose name has at most ${LONGEST_NAME} characters`,
    ),
  ];
}

function inIngress({
  hosts = [],
  paths = [],
  class: className,
  tls_secret,
}: NonNullable<Settings['ingress']>): Refusal[] {
  const isHost = (host: string) =>
    host === EVERY_HOST || (isSubdomain(host.replace(/^\*\./, '')) && !addressBits(host));
  const inPath = (path: string, ...at: [string, number]) =>
    refuseIf(/\/\/|\/\.\.?(\/|$)|%2f/i.test(path), at, 'has a path with "//", ".", ".." or "%2F" in it');
  return [
    ...hosts
      .map(splitHost)
      .flatMap(({ host, path = '' }, index) => [
        ...refuseIf(
          !isHost(host),
          ['hosts', index],
          `has "${host}", which is no host name`,
          'Give a domain name in lower case, with no scheme or port.',
        ),
        ...inPath(path, 'hosts', index),
      ]),
    ...paths.flatMap((path, index) => inPath(path, 'paths', index)),
    ...Object.entries({ class: className, tls_secret }).flatMap(([field, name]) =>
      refuseIf(name && !isSubdomain(name), [field], 'is not a name that Kubernetes allows'),
    ),
  ];
}

function inSchedule({ cron, time_zone }: NonNullable<Settings['schedule']>): Refusal[] {
  const fault = faultInCron(cron);
  return [
    ...refuseIf(fault, [], `is no cron expression: ${fault}`, 'For 3:30 each night, write "30 3 * * *".'),
    ...refuseIf(
      time_zone && !isTimeZone(time_zone),
      ['time_zone'],
      'is no time zone',
      'Give one such as Europe/Paris.',
    ),
  ];
}

/** The server, unlike Intl, minds the case and takes no offset. */
function isTimeZone(name: string): boolean {
  try {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions();
    return /^[A-Z]/.test(name) && (timeZone === name || timeZone.toLowerCase() !== name.toLowerCase());
  } catch {
    return false;
  }
}

function inToleration({
  key,
  operator,
  value,
  effect,
  seconds,
}: NonNullable<Settings['tolerations']>[number]): Refusal[] {
  return [
    ...refuseIf(key && !isQualifiedName(key), ['key'], 'is not a key that a taint can have'),
    ...refuseIf(value && !isLabelValue(value), ['value'], 'is not a value that a taint can have'),
    ...refuseIf(!key && operator !== 'Exists' && (operator || value !== undefined), [], 'needs a key'),
    ...refuseIf(operator === 'Exists' && value, ['value'], 'cannot be set with the operator Exists'),
    ...refuseIf(seconds !== undefined && effect !== 'NoExecute', ['seconds'], 'needs the effect NoExecute'),
  ];
}
