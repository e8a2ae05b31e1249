import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseVolumeSpec } from '../../../src/compose/syntax/volume-spec.ts';
import { load, render, SEED, web } from '../support.ts';

test.each([
  ['/data', { type: 'volume', target: '/data' }],
  ['v:/data:nocopy', { type: 'volume', source: 'v', target: '/data', volume: { nocopy: true } }],
  ['.:/a:ro,rw', { type: 'bind', source: '.', target: '/a' }],
  ['~/a:/a:cached', { type: 'bind', source: '~/a', target: '/a', consistency: 'cached' }],
  ['/a:/b:Z,rslave', { type: 'bind', source: '/a', target: '/b', bind: { selinux: 'Z', propagation: 'rslave' } }],
  ['C:\\a:D:\\b:ro', { type: 'bind', source: 'C:\\a', target: 'D:\\b', read_only: true }],
  ['c:/a:/b', { type: 'bind', source: 'c:/a', target: '/b' }],
])('%s', (text, mount) => {
  expect(parseVolumeSpec(text)).toStrictEqual(mount);
});

test.each(['', ':/a', 'data:', 'data::ro', '/a:ro', 'data:/a:r0', '/a:/b:ro:z'])('%j is refused', (text) => {
  expect(parseVolumeSpec(text)).toHaveProperty('expected');
});

test('paths and options are read as written, and rendering keeps them', () => {
  const name = fc.string({ unit: fc.constantFrom(...'ab é,#-'), minLength: 1 });
  const options = fc.shuffledSubarray(['ro', 'z', 'rshared', 'cached']);
  fc.assert(
    fc.property(fc.constantFrom('/', './', '../', '~/'), name, name, options, (root, from, to, chosen) => {
      const spec = [root + from, `/${to}`, chosen.join(',')].filter(Boolean).join(':');
      const text = web(`volumes: ["${spec}"]`);
      const [mount] = load(text).services.get('web').volumes;
      expect(mount).toMatchObject({ type: 'bind', source: root + from, target: `/${to}` });
      const read = [mount.read_only && 'ro', mount.bind?.selinux, mount.bind?.propagation, mount.consistency];
      expect(new Set(read.filter(Boolean))).toEqual(new Set(chosen));
      expect(load(render(text)).services.get('web').volumes).toEqual([mount]);
    }),
    SEED,
  );
});
