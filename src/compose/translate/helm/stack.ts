import type { YamlData } from '../../../base/yaml/emit.ts';
import { formatCompose } from '../../format.ts';
import type { Config, Deploy, FileGrant, Project, Secret, Service } from '../../model.ts';

export const STACK_VERSIONS = ['v1beta1', 'v1beta2'] as const;
export type StackVersion = (typeof STACK_VERSIONS)[number];

/** The key of a v1beta1 Stack whose value must be turned into YAML text. */
export const COMPOSE_FILE = 'composeFile';

/** The one object of the discontinued Compose controller. Members that are undefined are to be left out. */
export function stackObject(project: Project, name: string, version: StackVersion): object {
  const spec =
    version === 'v1beta1'
      ? { [COMPOSE_FILE]: JSON.parse(formatCompose(project, 'json')) }
      : {
          services: [...project.services].sort(([a], [b]) => (a < b ? -1 : 1)).map((entry) => stackService(...entry)),
          secrets: files(project.secrets),
          configs: files(project.configs),
        };
  return { apiVersion: `compose.docker.com/${version}`, kind: 'Stack', metadata: { name }, spec };
}

function pick<T extends object>(from: T, ...keys: (keyof T)[]) {
  const entries = keys.map((key) => [key, from[key] instanceof Map ? Object.fromEntries(from[key]) : from[key]]);
  return Object.fromEntries(entries);
}

export const stackFile = (file: Config | Secret) => ({
  ...pick(file, 'name', 'file', 'labels'),
  external: file.external ? { external: true } : undefined,
});

function files(all: ReadonlyMap<string, Config | Secret>) {
  const entries = [...all].map(([key, file]) => [key, stackFile(file)]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

const grant = (file: FileGrant) => pick(file, 'source', 'target', 'uid', 'gid', 'mode');

export function stackService(name: string, from: Service) {
  const { healthcheck, extra_hosts, user = '' } = from;
  return {
    name,
    ...pick(from, 'image', 'entrypoint', 'command', 'environment', 'working_dir', 'labels', 'hostname', 'ipc', 'pid'),
    ...pick(from, 'cap_add', 'cap_drop', 'privileged', 'read_only', 'stdin_open', 'tty', 'stop_grace_period', 'tmpfs'),
    user: /^\d+$/.test(user) ? Number(user) : undefined,
    extra_hosts: extra_hosts?.map(({ host, address }) => `${host}:${address}`),
    ports: from.ports?.map((port) => pick(port, 'mode', 'target', 'published', 'protocol')),
    volumes: from.volumes?.map((mount) => pick(mount, 'type', 'source', 'target', 'read_only')),
    configs: from.configs?.map(grant),
    secrets: from.secrets?.map(grant),
    health_check: healthcheck && pick(healthcheck, 'test', 'timeout', 'interval', 'retries'),
    deploy: from.deploy && deploy(from.deploy),
  };
}

function deploy(from: Deploy) {
  const { update_config, resources, restart_policy, placement } = from;
  const amounts = (of?: { cpus?: number; memory?: number }) => of && { cpus: of.cpus?.toString(), memory: of.memory };
  return {
    ...pick(from, 'mode', 'replicas', 'labels'),
    // The misspelling is the API's own.
    update_config: update_config && { paralellism: update_config.parallelism },
    resources: resources && { limits: amounts(resources.limits), reservations: amounts(resources.reservations) },
    restart_policy: restart_policy && pick(restart_policy, 'condition'),
    placement: placement?.constraints && { constraints: constraints(placement.constraints) },
  };
}

const NODE_FIELDS = new Map([
  ['node.platform.os', 'OperatingSystem'],
  ['node.platform.arch', 'Architecture'],
  ['node.hostname', 'Hostname'],
]);

function parseConstraint(rule: string) {
  const [, key = '', Operator, Value] = /^\s*(\S+?)\s*(==|!=)\s*(.*?)\s*$/.exec(rule) ?? [];
  return { field: NODE_FIELDS.get(key), label: /^node\.labels\.(.+)/.exec(key)?.[1], rule: { Operator, Value } };
}

export function isStackConstraint(rule: string): boolean {
  const { field, label } = parseConstraint(rule);
  return Boolean(field ?? label);
}

function constraints(rules: readonly string[]): YamlData {
  const parsed = rules.map(parseConstraint);
  const labels = parsed.flatMap(({ label, rule }) => (label ? [[label, rule] as const] : []));
  return {
    ...Object.fromEntries(parsed.flatMap(({ field, rule }) => (field ? [[field, rule]] : []))),
    MatchLabels: labels.length > 0 ? Object.fromEntries(labels) : undefined,
  };
}
