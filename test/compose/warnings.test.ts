import { expect, test } from 'vitest';
import { unsupportedKeys } from '../../src/compose/translate/swarm/unsupported.ts';
import { concernOf } from '../../src/compose/warnings/concern.ts';
import { digestOf, warningBuffer } from '../../src/compose/warnings/digest.ts';
import { deploymentOf } from '../support/deployment.ts';

const services = Array.from({ length: 12 }, (_, index) => `s${index}: {image: a, cpu_shares: 2, attach: true}`);
const { project } = deploymentOf(
  `services: {${services}, db: {image: a, ports: ["10.0.0.1:5432:5432"], volumes_from: [s1]}}`,
);
const warnings = unsupportedKeys(project);

test('each cause is one warning, the gravest first, and those of no consequence are left out', () => {
  const { warnings: shown, omitted } = digestOf(warnings);
  expect(shown.map(({ message }) => message.split(' ')[0])).toEqual([
    'services.db.ports[0].host_ip',
    'services.db.volumes_from',
    'services.s0.cpu_shares',
  ]);
  expect(shown[2].hint).toMatch(/Likewise for s1, s2, .*s8, and 3 more\.$/);
  expect([warnings.length, omitted]).toEqual([26, 15]);
});

test('warnings that name no key are grouped by their words', () => {
  const unset = ['DB_PASSWORD', 'TZ', 'XMPP_PORT'].map((name) => ({
    message: `${name} has no value, so its default is empty`,
  }));
  const packed = ['./a.conf', '../b/c'].map((path) => ({ message: `${path} is packed as ./x/${path.at(-1)}` }));
  const { warnings: shown } = digestOf([...unset, ...packed, { message: 'the last action failed' }, unset[0]]);
  expect(shown.map(({ hint }) => hint)).toEqual(['Likewise for TZ, XMPP_PORT.', 'Likewise for ../b/c.', undefined]);
});

test.for([
  ['services.db.ports[0] is meant for 127.0.0.1, but is open to the network, and stays so', 'security'],
  ['services.db.ports[0] is only for 127.0.0.1, so it is not published on Swarm', 'reachability'],
  ['no service mounts the volume shop_data any more', 'data'],
  ['services.data.cpu_shares is ignored on Swarm', 'other'],
  ['DB_PASSWORD has no value, so its default is empty', 'other'],
  ['networks.back.driver is ignored on Swarm', 'none'],
])('%s concerns %s', ([message, concern]) => {
  expect(concernOf({ message })).toBe(concern);
});

test('the whole list is there on request, and the digest says so', () => {
  const linesWith = (showsAll) => {
    let text = '';
    const buffer = warningBuffer(
      (more) => (text += more),
      () => showsAll,
    );
    warnings.forEach(buffer.warn);
    buffer.flush();
    buffer.flush();
    return text.trimEnd().split('\n');
  };
  expect(linesWith(true)).toHaveLength(26);
  expect(linesWith(false).slice(3)).toEqual([expect.stringContaining('--all-warnings lists 15 more')]);
});
