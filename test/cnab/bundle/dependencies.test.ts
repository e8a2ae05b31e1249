import { describe, expect, test } from 'vitest';
import { checkRunnable } from '../../../src/cnab/action/runnable.ts';
import { dependenciesOf } from '../../../src/cnab/bundle/dependencies/check.ts';
import { highestTag } from '../../../src/cnab/bundle/dependencies/versions.ts';
import { requiresDocker } from '../../../src/cnab/bundle/extensions.ts';
import { sampleBundle, withParameters } from '../../support/bundle.ts';

const first = (extension, custom) => sampleBundle({ custom: { 'io.cnab.dependencies': extension, ...custom } });
const second = (requires) =>
  sampleBundle({ ...withParameters({ level: {} }), custom: { 'org.getporter.dependencies@v2': { requires } } });
const namesIn = (bundle) => dependenciesOf(bundle).map(({ name }) => name);
const at = { bundle: 'example.com/a:1' };
const taking = (dependency) => ({ ...at, parameters: { p: `\${bundle.dependencies.${dependency}.outputs.o}` } });

describe('dependencies', () => {
  test('follow the sequence, then their names, but always the outputs that they take', () => {
    expect(namesIn(first({ sequence: ['c', 'a'], requires: { a: at, d: at, b: at, c: at } }))).toEqual([...'cabd']);
    expect(namesIn(second({ a: taking('c'), b: at, c: taking('b') }))).toEqual([...'bca']);
    expect(namesIn(first(null))).toEqual([]);
  });

  test("take their parameters from Porter's manifest", () => {
    const yaml = 'dependencies:\n  requires:\n    - { name: a, parameters: { size: 1.10 } }\n';
    const bundle = first({ requires: { a: at } }, { 'sh.porter': { manifest: Buffer.from(yaml).toString('base64') } });
    expect(dependenciesOf(bundle)[0].parameters).toEqual({ size: ['1.10'] });
  });

  test.each([
    [first({ requires: { '../a': at } }), 'has an invalid name'],
    [first({ requires: { a: { bundle: 'No Reference' } } }), 'which is not a reference'],
    [first({ requires: { a: { ...at, version: { ranges: ['newest'] } } } }), 'not a range of versions'],
    [first({ requires: { a: {} } }), 'requires.a.bundle is missing'],
    [first({ sequence: ['b'], requires: { a: at } }), 'has "b" in its sequence'],
    [second({ a: { interface: { id: 'mysql' } } }), 'names no bundle'],
    [second({ a: { ...at, sharing: { mode: true, group: { name: 'g' } } } }), 'is to be shared'],
    [second({ a: taking('b'), b: taking('a') }), 'in a cycle: a -> b -> a'],
    [second({ a: taking('b') }), '"b", which is not a dependency'],
    [second({ a: { ...at, parameters: { p: '${bundle.parameters.lever}' } } }), 'the parameter "lever"'],
    [second({ a: { ...at, parameters: { p: '${bundle.outputs.o}' } } }), 'unknown variable "bundle.outputs.o"'],
  ])('are refused when they cannot be honoured (%#)', (bundle, message) => {
    expect(() => checkRunnable(bundle)).toThrow(message);
  });
});

test.each([
  [['5.7.x'], false, 'v5.7.10'],
  [['5.7.x'], true, '5.7.11-rc.1'],
  [['1.5.x - 3'], false, '3.9'],
  [['>=1.0, <3', '5.7.2'], false, '5.7.2_build.4'],
  [[], false, '6.0.0'],
  [['7.x'], true, undefined],
])('the highest tag in %j, with prereleases %s, is %s', (ranges, prereleases, expected) => {
  const tags = ['latest', '1.5.0', '3.9', '4.0.0', '5.7.2_build.4', 'v5.7.10', '5.7.11-rc.1', '6.0.0', 'sha256-ab.sig'];
  expect(highestTag(tags, { ranges, prereleases })).toBe(expected);
});

test('"latest" serves only where there is no range and no version', () => {
  expect(highestTag(['edge', 'latest'], { ranges: [], prereleases: false })).toBe('latest');
  expect(highestTag(['edge', 'latest'], { ranges: ['*'], prereleases: false })).toBeUndefined();
});

test('an extension counts under its short name too', () => {
  const bundle = sampleBundle({ requiredExtensions: ['docker', 'dependencies', 'file-parameters'] });
  expect(() => checkRunnable(bundle)).not.toThrow();
  expect(requiresDocker(bundle)).toBe(true);
});
