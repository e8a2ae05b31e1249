import { expect, test } from 'vitest';
import { formatProblem } from '../../../../src/base/errors.ts';
import { unsupportedKeys } from '../../../../src/compose/translate/swarm/unsupported.ts';
import { deploymentOf } from '../../../support/deployment.ts';

const warningsOf = (text, apiVersion) => unsupportedKeys(deploymentOf(text).project, apiVersion);
const keysOf = (keys, apiVersion) =>
  warningsOf(`services: {web: {image: web, ${keys}}}`, apiVersion).map(({ message }) => /web\.(\S+)/.exec(message)[1]);

test('names the key, its place and what to do', () => {
  const text = 'services:\n  web:\n    image: web\n    privileged: true\nnetworks:\n  back:\n    driver: bridge\n';
  expect(warningsOf(text).map(formatProblem)).toEqual([
    'compose.yml:4:5: services.web.privileged is ignored on Swarm. Use cap_add.',
    expect.stringMatching(/^compose\.yml:7:5: networks\.back\.driver is ignored on Swarm/),
  ]);
});

test.each([
  ['build: ., network_mode: host, cpu_shares: 2', ['build', 'cpu_shares', 'network_mode']],
  [
    'restart: "no", shm_size: 1g, tmpfs: ["/a:size=1m,mode=700,exec"], security_opt: [no-new-privileges, "label:disable"]',
    [],
  ],
  ['tmpfs: ["/a:uid=5"], security_opt: ["seccomp=./own.json"]', ['tmpfs[0]', 'security_opt[0]']],
  ['restart: always, deploy: {restart_policy: {condition: none}}', ['restart']],
  ['scale: 2, cpus: 1, deploy: {replicas: 3, resources: {limits: {cpus: 1}}}', ['scale']],
  ['entrypoint: []', ['entrypoint']],
  ['ports: ["192.0.2.1:80-89:80-89", "0.0.0.0:90:90"]', ['ports[0].host_ip']],
  ['ports: ["127.0.0.1:80-89:80-89", "0.0.0.0:90:90"]', ['ports[0]']],
  ['volumes: ["/a:/a:z,cached"]', ['volumes[0].consistency', 'volumes[0].bind.selinux']],
  ['networks: {default: {aliases: [a], ipv4_address: 192.0.2.1, x-note: a}}', ['networks.default.ipv4_address']],
  [
    'deploy: {resources: {reservations: {devices: [{capabilities: [gpu]}]}}}',
    ['deploy.resources.reservations.devices'],
  ],
  ['privileged: false, devices: [], expose: [80], x-note: a', []],
  ['restart: always, mem_limit: 1g, scale: 2, group_add: [audio], oom_score_adj: 1', []],
])('%s', (keys, ignored) => {
  expect(keysOf(keys)).toEqual(ignored);
});

test('says that a cluster volume is not created', () => {
  const spec = 'x-cluster-spec: {group: fast}';
  const text = `services: {web: {image: web}}\nvolumes: {own: {${spec}}, out: {external: true, ${spec}}, plain: {}}`;
  expect(warningsOf(text).map(({ message }) => message)).toEqual([
    'volumes.own.x-cluster-spec is ignored on Swarm',
    'volumes.out.x-cluster-spec is ignored on Swarm',
  ]);
});

test('knows what an engine is too old for', () => {
  const keys = 'oom_score_adj: 1, healthcheck: {start_interval: 1s}';
  expect(keysOf(keys, '1.41')).toEqual(['oom_score_adj', 'healthcheck.start_interval']);
  expect(keysOf(keys, '1.46')).toEqual([]);
});
