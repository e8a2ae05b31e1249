import { describe, expect, test } from 'vitest';
import { scanCompose } from '../../src/compose/scan.ts';
import { translateManifests } from '../../src/compose/translate/kubernetes/manifests.ts';
import { translateStack } from '../../src/compose/translate/swarm/stack.ts';
import { deploymentOf } from '../support/deployment.ts';
import { load, problemsOf, readerOf } from './support.ts';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const services = (count, keys) =>
  `services:\n${times(count, (index) => `  s${index}: {image: a, ${typeof keys === 'string' ? keys : keys(index)}}\n`).join('')}`;
const mapping = (count) => `{${times(count, (index) => `A${index}: b`)}}`;
const envFile = (count) => times(count, (index) => `A${index}=b\n`).join('');
const MIB = 'x'.repeat(2 ** 20);

describe('a project over a limit gets one error, with its place', () => {
  const doubling = `A0=xx\n${times(60, (index) => `A${index + 1}=\${A${index}}\${A${index}}\n`).join('')}`;
  test.each([
    [
      'ranges',
      services(60, 'ports: ["1-65535:1-65535"]'),
      {},
      /^compose.yml:3:\d+: services.s1.ports\[0\] .* 100,000 ports/,
    ],
    ['long ranges', services(60, 'ports: [{target: 1, published: 1-65535}]'), {}, /s1.ports\[0\] .* 100,000 ports/],
    [
      'what a range repeats',
      services(1, 'ports: [{target: 1, published: 1-99, name: "${p}"}]'),
      { values: { p: MIB } },
      /32 MiB/,
    ],
    ['services', services(2001, ''), {}, /services .* 2,000 services/],
    ['extends', services(200, (index) => (index ? 'extends: s0' : `labels: ${mapping(2000)}`)), {}, /200,000 values/],
    [
      'a chain of extends',
      services(90, (index) => (index ? `extends: s${index - 1}, labels: {B${index}: c}` : `labels: ${mapping(500)}`)),
      {},
      /200,000 values/,
    ],
    ['a shared env file', services(200, 'env_file: e'), { files: { e: envFile(2000) } }, /^e:\d+: .* 200,000 values/],
    ['a shared label file', services(40, 'label_file: e'), { files: { e: `A=${MIB}` } }, /label_file .* 32 MiB/],
    ['blank lines', services(60, 'env_file: e'), { files: { e: '\n'.repeat(10_000) } }, /500,000 lines/],
    ['values that double', services(1, 'env_file: e'), { files: { e: doubling } }, /^e:24: the value of A23 .* 32 MiB/],
    ['a large parameter', services(1, `user: "${'${p}'.repeat(999)}"`), { values: { p: MIB } }, /s0.user .* 32 MiB/],
    ['a parameter taken by name', services(40, 'environment: [p]'), { values: { p: MIB } }, /environment .* 32 MiB/],
    ['a long list', services(60, 'command: "${p}"'), { values: { p: times(5000, String) } }, /200,000 values/],
    [
      'one file included often',
      `include: [${times(200, () => 'a.yml')}]`,
      { files: { 'a.yml': `x-a: ${mapping(2000)}` } },
      /200,000 values/,
    ],
    [
      'the paths of one include',
      `include: [{path: [${times(501, () => 'a.yml')}]}]`,
      { files: { 'a.yml': 'name: a' } },
      /500 files/,
    ],
    ['mounts', services(11, `tmpfs: [${times(1000, (index) => `/${index}`)}]`), {}, /services.s10 .* 10,000 mounts/],
    [
      "a volume's definition",
      `${services(200, 'volumes: ["v:/v"]')}volumes: {v: {labels: ${mapping(2000)}}}`,
      {},
      /200,000 values/,
    ],
  ])('%s', (_, text, options, problem) => {
    expect(problemsOf(text, options)).toEqual([expect.stringMatching(problem)]);
  });

  test('also while it is only scanned', () => {
    const text = services(60, 'ports: ["1-65535:1-65535"]');
    expect(() => scanCompose({ file: 'compose.yml', text }, { readFile: readerOf({}) })).toThrow('100,000 ports');
  });
});

describe.each([
  [
    'Swarm',
    ({ project, ...rest }) =>
      translateStack(project, {
        ...rest,
        stack: 'a',
        apiVersion: '1.47',
        salt: 's',
        stored: { config: [], secret: [] },
      }),
  ],
  ['Kubernetes', ({ project, ...rest }) => translateManifests(project, { ...rest, installation: 'a', warn: () => {} })],
])("the package's files on %s", (_, translate) => {
  test('count for each service that mounts them', () => {
    const files = Object.fromEntries(times(100, (index) => [`f/${index}`, 'x']));
    expect(() => translate(deploymentOf(services(101, 'volumes: ["./f:/f"]'), { files }))).toThrow(
      /^compose.yml:102:\d+: services.s100.volumes\[0\] .* 10,000 mounted files/,
    );
  });

  test('count for each config that names them', () => {
    const text = `${services(1, '')}configs: {${times(80, (index) => `c${index}: {file: big}`)}}`;
    expect(() => translate(deploymentOf(text, { files: { big: MIB.slice(50_000) } }))).toThrow('64 MiB');
  });
});

test('a large real project fits twice over', () => {
  const ranges = ['10000-20000:10000-20000/udp', '49152-65535:49152-65535'];
  const text = services(114, (index) => `env_file: e, ports: [${index < 4 ? ranges[index % 2] : 80}]`);
  const all = [...load(text, { files: { e: envFile(500) } }).services.values()];
  expect(all.flatMap(({ ports }) => ports)).toHaveLength(2 * (10_001 + 16_384) + 110);
  expect(all.at(-1).environment.size).toBe(500);
});

test('only the first of very many mistakes get a suggestion', () => {
  const values = Object.fromEntries(times(1000, (index) => [`name${index}`, 'a']));
  const problems = problemsOf(services(200, 'user: "${nome1}"'), { values });
  expect(problems).toHaveLength(200);
  expect(problems.filter((problem) => problem.includes('Did you mean'))).toHaveLength(100);
});
