import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readEnvironment } from '../../../src/actions/environment.ts';
import { demandFor } from '../../../src/actions/trust/demand.ts';
import { scratch } from '../../support/files.ts';

/** The names of the key files that are demanded, or `accept`. */
function demanded(policy, name, options = {}, isInCluster = false) {
  const config = scratch({ 'app/trust.json': typeof policy === 'string' ? policy : JSON.stringify(policy) });
  const demand = demandFor(readEnvironment({ config }), name, options, isInCluster);
  return demand?.keyFiles.map((file) => file.replace(join(config, 'app/'), '')).join() ?? 'accept';
}

const POLICY = {
  registries: {
    'r.example': ['host.pub'],
    'r.example/team/': ['team.pub'],
    'r.example/team/open': 'accept',
    'docker.io/library': ['hub.pub'],
  },
  default: ['rest.pub'],
};

test.each([
  ['r.example/app:1', 'host.pub'],
  ['r.example/team:1', 'team.pub'],
  ['r.example/team/a/b', 'team.pub'],
  ['r.example/teammate/a', 'host.pub'],
  ['r.example/team/open/a', 'accept'],
  ['r.example/team/opened', 'team.pub'],
  ['R.Example.:443/team/a', 'team.pub'],
  ['r.example:5000/team/a', 'rest.pub'],
  ['r.example.org/team/a', 'rest.pub'],
  ['hello:1', 'hub.pub'],
  ['registry-1.docker.io/library/hello', 'hub.pub'],
])('%s needs %s', (name, keys) => expect(demanded(POLICY, name)).toBe(keys));

test('what a policy does not name is refused, and files follow the default', () => {
  expect(() => demanded({}, 'r.example/a')).toThrow('the trust policy rejects r.example/a');
  expect(() => demanded(POLICY, undefined)).toThrow('"local": "accept"');
  expect(demanded({ ...POLICY, local: 'accept' }, undefined)).toBe('accept');
  expect(demanded({ default: 'accept' }, undefined)).toBe('accept');
});

test("a reference in a cluster's records excuses no bundle from being signed", () => {
  expect(demanded(POLICY, 'r.example/team/open', {}, true)).toBe('host.pub,team.pub,hub.pub,rest.pub');
  expect(demanded({ ...POLICY, clusterStore: 'accept' }, 'r.example/team/open', {}, true)).toBe('accept');
});

test('the flags take the place of the policy, even of a broken one', () => {
  expect(demanded('{', 'r.example/a', { verifyKeys: ['mine.pub'] })).toBe('mine.pub');
  expect(demanded('{', 'r.example/a', { allowUnverified: true })).toBe('accept');
  expect(() => demanded({}, undefined, { verifyKeys: ['mine.pub'] })).toThrow('which has no signature');
  expect(() => demanded({}, 'r.example/a', { verifyKeys: [] })).toThrow('needs a key');
  expect(() => demanded({}, 'r.example/a', { verifyKeys: ['a'], allowUnverified: true })).toThrow('does not go with');
});

test.each([
  ['', 'not valid JSON'],
  [[], 'must be objects'],
  [{ registry: {} }, 'registry is not valid'],
  [{ default: [] }, 'must name a key'],
  [{ default: 'a.pub' }, 'a list of key files'],
  [{ registries: { 'https://r.example': 'accept' } }, 'is not a registry'],
  [{ registries: { 'r.example/*': 'accept' } }, 'is not a registry'],
  [{ registries: { 'r.example/a:1': 'accept' } }, 'is not a registry'],
  [{ registries: { team: 'accept' } }, 'is not a registry'],
  [{ registries: { 'r.example': 'reject', 'R.example/': 'accept' } }, 'has two rules'],
])('the policy %j is an error', (policy, message) => expect(() => demanded(policy, 'r.example/a')).toThrow(message));
