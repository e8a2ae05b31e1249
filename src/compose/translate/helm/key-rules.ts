import type { Substitution } from '../../options.ts';
import { isPackageMount } from '../package-files.ts';
import { serviceKeysOn } from '../service-keys.ts';
import { all, hasAtMostBytes, matches, not } from './condition.ts';
import type { Field } from './fields.ts';
import {
  isKomposeField,
  isObjectField,
  komposeRule,
  objectRule,
  ownLabelName,
  PRODUCTION_RULES,
} from './production-rules.ts';
import { anyText, both, must, nonEmpty, parts, type Rule, range, text } from './rule.ts';
import * as texts from './text-rules.ts';

const MOST = 2 ** 31 - 1;
const SECOND = 1e9;
const LONGEST_DURATION = 100 * 24 * 3600 * SECOND;

const count = range(`at most ${MOST}`, 0, MOST);
/** For most keys, zero asks for the default. */
const positive = range(`from 1 to ${MOST}`, 1, MOST, ['0']);
const port = range('from 1 to 65535', 1, 65535);
const duration = range('from one second to 100 days', SECOND, LONGEST_DURATION, ['0s', '0']);
const anyDuration = range('at most 100 days', 0, LONGEST_DURATION);
const cpus: Rule = ({ path, term }) => [must(path, 'be above zero', matches(term, /[1-9]/), ['0'])];

const content: Rule = ({ path, term }) => [
  must(path, 'be text of at most 1 MiB', all(hasAtMostBytes(term, 2 ** 20), not(matches(term, /\0/)))),
];

const mountTarget: Rule = (subject, translated) => {
  const [, service, , index] = subject.path;
  const mount = translated.project.services.get(String(service))?.volumes?.[Number(index)];
  return (mount && isPackageMount(mount) ? texts.openPath : texts.absolutePath)(subject, translated);
};

const grantTarget: Rule = (subject, translated) =>
  (subject.text.startsWith('/') ? texts.absolutePath : texts.relativePath)(subject, translated);

/** Only these options are ignored whatever follows them. */
const securityOption: Rule = ({ text }) => (/^(apparmor|label)[:=]/.test(text) ? [] : undefined);

/** A template cannot follow a range. */
const exposedPort: Rule = (subject, translated) =>
  /^\d+(\/(tcp|udp))?$/.test(subject.text)
    ? parts(/\//, both(text('a port', /^[1-9]\d{0,4}$/), port))(subject, translated)
    : undefined;

const dnsOption = text('text with no ":"', /^[^:]*$/);
const attempts = text('a number above zero', /^[1-9]\d{0,8}$/, undefined, ['0']);

/**
 * The keys of a service in which a parameter may stand for values that were never translated. In any other key, and so
 * in any new one, the chart takes only values for which it has run the translation.
 */
const SERVICE_RULES: Record<string, Rule> = {
  'annotations.*': anyText,
  'annotations.@': texts.labelName,
  'command.*': texts.word,
  'configs.*.gid': texts.userOrGroup,
  'configs.*.target': grantTarget,
  'configs.*.uid': texts.userOrGroup,
  cpus,
  'deploy.labels.*': texts.label,
  'deploy.labels.@': texts.labelName,
  'deploy.placement.constraints.*': texts.constraint,
  'deploy.placement.max_replicas_per_node': range(`from 2 to ${MOST}`, 2, MOST, ['1', '0']),
  'deploy.placement.preferences.*.spread': texts.nodeLabel,
  'deploy.replicas': count,
  'deploy.resources.limits.cpus': cpus,
  'deploy.resources.limits.memory': texts.bytes,
  'deploy.resources.reservations.cpus': cpus,
  'deploy.resources.reservations.generic_resources.*.discrete_resource_spec.value': positive,
  'deploy.resources.reservations.memory': texts.bytes,
  'deploy.restart_policy.max_attempts': positive,
  'deploy.update_config.delay': duration,
  'deploy.update_config.parallelism': positive,
  'dns_opt.*': parts(/:/, dnsOption, dnsOption),
  'dns_search.*': texts.domain,
  'entrypoint.*': texts.word,
  'environment.*': anyText,
  'expose.*': exposedPort,
  'extra_hosts.*.host': texts.domain,
  'group_add.*': texts.userOrGroup,
  'healthcheck.interval': duration,
  'healthcheck.retries': positive,
  'healthcheck.start_period': anyDuration,
  // The first word says how to run the others.
  'healthcheck.test.*': ({ path }) => (path.at(-1) === 0 ? undefined : []),
  'healthcheck.timeout': duration,
  hostname: texts.hostName,
  container_name: texts.anyHostName,
  domainname: texts.domain,
  'links.*': parts(/:/, () => undefined, texts.anyHostName),
  image: texts.image,
  'labels.*': texts.label,
  'labels.@': ownLabelName,
  mem_limit: texts.bytes,
  mem_reservation: texts.bytes,
  'networks.*.aliases.*': texts.hostName,
  platform: texts.platform,
  'ports.*.app_protocol': texts.labelName,
  'ports.*.name': texts.dnsLabel,
  'ports.*.published': range('from 1 to 65535', 1, 65535, ['0']),
  'ports.*.target': port,
  'ports.*.x-kubernetes.node_port': port,
  restart: parts(/:/, () => undefined, attempts),
  scale: count,
  'secrets.*.gid': texts.userOrGroup,
  'secrets.*.target': grantTarget,
  'secrets.*.uid': texts.userOrGroup,
  'security_opt.*': securityOption,
  shm_size: texts.bytes,
  stop_grace_period: duration,
  stop_signal: anyText,
  'sysctls.*': anyText,
  'tmpfs.*': texts.tmpfs,
  user: parts(/:/, texts.userOrGroup, texts.userOrGroup),
  'volumes.*.source': texts.absolutePath,
  'volumes.*.target': mountTarget,
  'volumes.*.tmpfs.size': texts.bytes,
  'volumes.*.volume.subpath': texts.relativePath,
  working_dir: nonEmpty,
  'x-kubernetes.pull_secret': texts.domain,
  'x-kubernetes.service_account': texts.domain,
  'x-kubernetes.service_annotations.*': anyText,
  'x-kubernetes.service_annotations.@': texts.labelName,
};

const SECTION_RULES: Record<string, Rule> = {
  'configs.*.content': content,
  'configs.*.labels.*': texts.label,
  'configs.*.labels.@': texts.labelName,
  'configs.*.name': texts.fileName,
  'configs.*.x-kubernetes.key': texts.labelName,
  'secrets.*.labels.*': texts.label,
  'secrets.*.labels.@': texts.labelName,
  'secrets.*.name': texts.fileName,
  'secrets.*.x-kubernetes.key': texts.labelName,
  'volumes.*.labels.*': texts.label,
  'volumes.*.labels.@': ownLabelName,
  'volumes.*.name': texts.claimName,
  'volumes.*.x-kubernetes.storage_class': texts.domain,
  'volumes.*.x-kubernetes.storage_size': texts.storageSize,
};

/** These have no effect, but take only a narrow range of numbers, or a duration with a syntax of its own. */
const NARROW = /^(cpu_percent|cpu_period|cpu_quota|cpu_rt_\w+|mem_swappiness|oom_score_adj|gpus)$/;
const UNREAD_SERVICE_KEYS = Object.entries(serviceKeysOn('kubernetes')).flatMap(([key, support]) =>
  support === true || NARROW.test(key) ? [] : [key],
);

/** The keys that have no effect on Kubernetes, each with all that is under it. */
const UNREAD = [
  'configs.*.template_driver',
  'models',
  'name',
  'networks.*.driver',
  'networks.*.driver_opts',
  'networks.*.ipam',
  'networks.*.labels',
  'secrets.*.driver',
  'secrets.*.driver_opts',
  'secrets.*.template_driver',
  'volumes.*.driver',
  'volumes.*.driver_opts',
  'volumes.*.x-cluster-spec',
  ...[
    ...UNREAD_SERVICE_KEYS,
    'deploy.resources.limits.pids',
    'deploy.resources.reservations.devices.*.capabilities',
    'deploy.resources.reservations.devices.*.device_ids',
    'deploy.resources.reservations.devices.*.driver',
    'deploy.restart_policy.delay',
    'deploy.restart_policy.window',
    'deploy.rollback_config',
    'deploy.update_config.max_failure_ratio',
    'deploy.update_config.monitor',
    'healthcheck.start_interval',
    'networks.*.driver_opts',
    'networks.*.interface_name',
    'networks.*.ipv4_address',
    'networks.*.ipv6_address',
    'networks.*.link_local_ips',
    'networks.*.mac_address',
    'volumes.*.consistency',
    'volumes.*.volume.labels',
  ].map((key) => `services.*.${key}`),
];

/** A network's name matters only if it is this one. */
const networkName: Rule = ({ path, term }) => [must(path, 'not be host', not(matches(term, /^host$/)), ['host'])];

const RULES = new Map([
  ...Object.entries(SERVICE_RULES).map(([key, rule]) => [`services.*.${key}`, rule] as const),
  ...Object.entries(PRODUCTION_RULES).map(([key, rule]) => [`services.*.x-kubernetes.${key}`, rule] as const),
  ...Object.entries(SECTION_RULES),
  ['networks.*.name', networkName],
]);

/** An `x-` field that is the user's own. Most hold what YAML anchors copy elsewhere. */
const EXTENSION = /(^|\.)x-(?!kubernetes|cluster-spec|enabled)/;

/** Gives nothing for a key in which a template cannot follow a parameter. */
export function ruleFor(field: Field, isStack: boolean): Rule | undefined {
  const { key, value } = field;
  if (isObjectField(field)) return objectRule(field);
  if (isKomposeField(field) && !isStack) return komposeRule(field);
  if (EXTENSION.test(key) && !key.endsWith('@')) return anyText;
  const rule = RULES.get(key);
  // A Stack has no annotations to move a label to.
  if (rule) return isStack && rule === texts.label ? anyText : rule;
  if (key.endsWith('@') || !UNREAD.some((start) => key === start || key.startsWith(`${start}.`))) return undefined;
  // An option or an argument may be empty. Some other keys may not.
  if (typeof value === 'string') return key.endsWith('.*') ? anyText : nonEmpty;
  return range('a smaller number', 0, Number.MAX_SAFE_INTEGER);
}

/** These decide what is loaded, and leave no trace of their own in the project. */
const STEERING_KEYS = new Set<unknown>(['depends_on', 'env_file', 'extends', 'label_file', 'profiles', 'x-enabled']);

export const steersLoading = ({ path = [] }: Substitution): boolean =>
  path[0] === 'include' || (path[0] === 'services' && STEERING_KEYS.has(path[2]));
