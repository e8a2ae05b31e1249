import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { stepsOf } from '../../../invocation/rollout/order.ts';
import { StowageError } from '../../../src/base/errors.ts';
import { formatPath } from '../../../src/compose/schema/cursor.ts';
import { translateManifests } from '../../../src/compose/translate/kubernetes/manifests.ts';
import { withPreStartJobs } from '../../../src/compose/translate/swarm/pre-start.ts';
import { translateStack } from '../../../src/compose/translate/swarm/stack.ts';
import { unsupportedKeys } from '../../../src/compose/translate/swarm/unsupported.ts';
import { deploymentOf } from '../../support/deployment.ts';

// Every value of a Compose file changes the objects or is named in a warning, whatever stands beside it.

const EVERY_KEY = readFileSync(new URL('kubernetes/every-key.yml', import.meta.url), 'utf8');
const inputs = { files: { file: 'a' }, secrets: { given: 'b' } };
const { project: _, ...sources } = deploymentOf('services: {}', inputs);

const TARGETS = {
  swarm(project, warn) {
    unsupportedKeys(project).forEach(warn);
    const stored = { config: [], secret: [] };
    return translateStack(project, { ...sources, stack: 'shop', apiVersion: '1.47', salt: 'salt', stored });
  },
  kubernetes: (project, warn) => translateManifests(project, { ...sources, installation: 'shop', salt: 'salt', warn }),
};

/** The values that need neither, and why. */
const EXCEPTIONS = {
  both: [
    [/\.expose\[/, 'every port is open to the other services'],
    [/^secrets\.\w+\.environment$/, 'it only says that the value comes at install time'],
  ],
  swarm: [[/\.x-kubernetes\./, 'its name says that it is for the other target']],
  kubernetes: [[/\.attachable$/, 'any pod may join the one network']],
};

const web = (keys, rest = '') => `services: {web: {image: web, ${keys}}}\n${rest}`;
const TIMING = 'interval: 1s, timeout: 1s, retries: 1, start_period: 5s, start_interval: 1s';
const PACE =
  '{parallelism: 2, delay: 1s, failure_action: pause, monitor: 1s, max_failure_ratio: 0.5, order: start-first}';
const MOUNT_OPTIONS = `target: /a, read_only: true, consistency: cached, image: {subpath: a}, tmpfs: {size: 1m, mode: 0700},
  bind: {propagation: rslave, create_host_path: true, recursive: disabled, selinux: z},
  volume: {labels: {c: d}, nocopy: true, subpath: a}`;
const VOLUME = `driver: nfs, driver_opts: {a: b}, labels: {a: b}, x-cluster-spec: {group: a},
  x-kubernetes: {storage_size: 2Gi, storage_class: fast, access_mode: ReadWriteOnce}`;
const NETWORK = `name: a, driver: macvlan, driver_opts: {a: b}, internal: true, attachable: true, enable_ipv4: false,
  enable_ipv6: true, labels: {a: b}, ipam: {driver: a, options: {a: b},
  config: [{subnet: 192.0.2.0/24, ip_range: 192.0.2.0/25, gateway: 192.0.2.1, aux_addresses: {a: 192.0.2.2}}]}`;
const FILE = 'name: a, file: ./file, labels: {a: b}, template_driver: golang, x-kubernetes: {key: k}';

const deployIn = (mode, condition) => `deploy: {mode: ${mode}, rollback_config: ${PACE},
  ${mode.endsWith('job') ? '' : `update_config: ${PACE},`} endpoint_mode: dnsrr, labels: {a: b},
  restart_policy: {condition: ${condition}, delay: 1s, max_attempts: 2, window: 1s},
  placement: {constraints: [node.labels.a == b], preferences: [{spread: node.labels.c}], max_replicas_per_node: 1}}`;

/** Each key by itself, and then each group of keys beside every setting that could overrule it. */
const SAMPLES = [
  ['every key', EVERY_KEY],
  ...['test: a', 'test: a, disable: true', 'test: [NONE]', 'disable: false'].map((keys) => [
    `a healthcheck with ${keys}`,
    web(`healthcheck: {${keys}, ${TIMING}}`),
  ]),
  ...['replicated', 'global', 'replicated-job', 'global-job'].flatMap((mode) =>
    ['none', 'on-failure', 'any'].map((condition) => [
      `${mode}, restart on ${condition}`,
      web(deployIn(mode, condition)),
    ]),
  ),
  ...['type: volume', 'type: bind, source: /srv', 'type: tmpfs'].map((keys) => [
    `a mount with ${keys}`,
    web(`volumes: [{${keys}, ${MOUNT_OPTIONS}}]`),
  ]),
  ['short mounts', web('volumes: ["/a:/a:ro,z,nocopy,cached,rslave", "v:/v:ro,Z,nocopy,rshared"]', 'volumes: {v: {}}')],
  ...['external: true, ', ''].flatMap((external) => [
    ...['volume', 'cluster'].map((type) => [
      `${external}a ${type} mount`,
      web(`volumes: [{type: ${type}, source: v, ${MOUNT_OPTIONS}}]`, `volumes: {v: {${external}${VOLUME}}}`),
    ]),
    [`${external}a network`, web('networks: {n: {aliases: [a]}}', `networks: {n: {${external}${NETWORK}}}`)],
    [`${external}a config`, web('configs: [c]', `configs: {c: {${external}${FILE}}}`)],
    [`${external}an inline config`, web('configs: [c]', `configs: {c: {${external}content: a}}`)],
    ...['driver: a, ', ''].map((driver) => [
      `${external}${driver}a secret`,
      web('secrets: [s]', `secrets: {s: {${external}${driver}driver_opts: {a: b}, ${FILE}}}`),
    ]),
  ]),
  ["the node's network", web('networks: [n]', `networks: {n: {external: true, ${NETWORK.replace('a,', 'host,')}}}`)],
  ...['ingress', 'host'].map((mode) => [
    `a port in ${mode} mode`,
    web(`ports: [{mode: ${mode}, name: a, target: 1, published: 2, app_protocol: a, x-kubernetes: {node_port: 30007}}],
      x-kubernetes: {service_type: ClusterIP, service_annotations: {a: b}}`),
  ]),
  [
    'keys that deploy overrules',
    web(`scale: 2, cpus: 2, mem_limit: 2g, mem_reservation: 2m, pids_limit: 2, deploy: {replicas: 3,
      resources: {limits: {cpus: 1, memory: 1g, pids: 1}, reservations: {memory: 1m}}}`),
  ],
];

const membersOf = (value) =>
  value instanceof Map || Array.isArray(value) ? [...value.entries()] : Object.entries(value);

function leavesOf(value, path = []) {
  if (typeof value !== 'object' || value === null) return [{ path, value }];
  return membersOf(value).flatMap(([key, member]) => leavesOf(member, [...path, key]));
}

/** A copy with another value at the path. `undefined` removes it. */
function replaced(value, [key, ...rest], other) {
  if (key === undefined) return other;
  const members = membersOf(value)
    .map(([name, member]) => [name, name === key ? replaced(member, rest, other) : member])
    .filter(([, member]) => member !== undefined);
  if (Array.isArray(value)) return members.map(([, member]) => member);
  return value instanceof Map ? new Map(members) : Object.fromEntries(members);
}

/** Another valid value, where not any text is one. */
const CHOICES = [
  ['NONE', 'CMD'],
  ['ingress', 'host'],
  ['volume', 'tmpfs'],
  ['cluster', 'tmpfs'],
  ['replicated', 'global'],
  ['replicated-job', 'global-job'],
  ['on-failure', 'none'],
  ['any', 'none'],
];

function another(value) {
  if (typeof value === 'boolean') return !value;
  if (typeof value === 'number') return value * 2 + 1;
  return new Map(CHOICES).get(value) ?? `${value}x`;
}

describe.each(Object.keys(TARGETS))('on %s', (target) => {
  const exceptions = [...EXCEPTIONS.both, ...EXCEPTIONS[target]].map(([pattern]) => pattern);

  function outcomeOf(project) {
    const warned = [];
    try {
      const expanded = target === 'swarm' ? withPreStartJobs(project) : project;
      const translated = TARGETS[target](expanded, ({ message }) => warned.push(message.split(' ')[0]));
      const objects = JSON.stringify([translated, stepsOf(expanded, String)]);
      return { objects, warned };
    } catch (error) {
      if (error instanceof StowageError) return { refusal: error.message, warned };
      throw error;
    }
  }

  test.each(SAMPLES)('%s', (_title, text) => {
    const { placeOf, asWritten, package: files, ...model } = deploymentOf(text, inputs).project;
    const whole = outcomeOf({ ...model, placeOf, asWritten, package: files });
    expect(whole.refusal).toBeUndefined();
    expect(whole.warned).toEqual([...new Set(whole.warned)]);

    const isHeeded = ({ path, value }) => {
      const names = ({ warned }) => path.some((_, depth) => warned.includes(formatPath(path.slice(0, depth + 1))));
      if (names(whole)) return true;
      const withValue = (other) => outcomeOf({ ...replaced(model, path, other), placeOf, asWritten, package: files });
      // A value that asks for what happens anyway is heeded if any other would be warned of.
      const changed = withValue(another(value));
      return changed.objects !== whole.objects || names(changed) || withValue(undefined).objects !== whole.objects;
    };
    const dropped = leavesOf(model)
      .filter(({ path }) => !exceptions.some((pattern) => pattern.test(formatPath(path))))
      .filter((leaf) => !isHeeded(leaf));
    expect(dropped.map(({ path }) => formatPath(path))).toEqual([]);
  });
});

// Changing these does change the objects, so only naming them shows that they count for nothing as they stand.
test.each([
  ['swarm', 'cap_add: [CHOWN], cap_drop: [KILL, cap_chown]', ['cap_drop[1]']],
  ['kubernetes', 'cap_add: [CHOWN], cap_drop: [KILL, cap_chown]', ['cap_drop[1]']],
  ['swarm', 'cap_add: [CHOWN], cap_drop: [ALL]', []],
  ['swarm', 'healthcheck: {test: [NONE], retries: 1}', ['healthcheck.retries']],
  ['swarm', 'healthcheck: {test: [NONE], disable: true}', []],
  ['swarm', 'deploy: {restart_policy: {condition: none, delay: 1s}}', ['deploy.restart_policy.delay']],
  ['swarm', 'deploy: {restart_policy: {condition: any, delay: 1s}, rollback_config: {delay: 1s}}', []],
  ['swarm', 'deploy: {mode: replicated-job, rollback_config: {delay: 1s}}', ['deploy.rollback_config']],
  ['swarm', 'deploy: {mode: global, placement: {preferences: [{spread: a}]}}', ['deploy.placement.preferences']],
  ['kubernetes', 'platform: linux/arm/v7', ['platform']],
  ['kubernetes', 'platform: linux/arm64/v8', []],
])('on %s, %s', (target, keys, ignored) => {
  const warned = [];
  TARGETS[target](deploymentOf(web(keys)).project, ({ message }) => warned.push(/web\.(\S+)/.exec(message)[1]));
  expect(warned).toEqual(ignored);
});
