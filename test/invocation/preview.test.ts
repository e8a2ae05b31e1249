import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { changedLines, formatPreview } from '../../invocation/preview/format.ts';
import { sideOf, withSensitiveLabel } from '../../invocation/swarm/fields.ts';
import { translateStack } from '../../src/compose/translate/swarm/stack.ts';
import { deploymentOf } from '../support/deployment.ts';

function side(keys, sensitive = []) {
  const deployment = deploymentOf(stringify({ services: { web: { image: 'web:1', ...keys } } }), { sensitive });
  const options = { ...deployment, stack: 'x', apiVersion: '1.41', stored: { config: [], secret: [] }, salt: '' };
  const [{ spec }] = translateStack(deployment.project, options).service;
  return sideOf('service', withSensitiveLabel('service', spec, deployment.project), new Map());
}

/** The lines for the fields. Nothing is masked, so what is hidden is hidden by the marks alone. */
const shown = (before, after) =>
  formatPreview([{ verb: 'update', kind: 'service', name: 'web', before, after }], {
    color: false,
    mask: (text) => text,
  })
    .split('\n')
    .filter((line) => line.startsWith(' '))
    .map((line) => line.trim());

test('matches items by name, and gives durations and sizes their units', () => {
  const before = { ports: ['90:90'], volumes: ['/b:/b'], stop_grace_period: '10s' };
  const after = {
    ports: ['80:80', '90:90'],
    volumes: [{ type: 'tmpfs', target: '/a', tmpfs: { size: '1G' } }, '/b:/b'],
    stop_grace_period: '90s',
  };
  expect(shown(side(before), side(after))).toEqual([
    '+ ports[80/tcp]: published at 80',
    '~ stop_grace_period: 10s -> 1m30s',
    '+ volumes[/a].tmpfs_options.size: 1 GiB',
    '+ volumes[/a].type: tmpfs',
  ]);
});

test.each([
  ['a short value', { user: 'me:x7' }, 'x7', '~ user: ****** (changed)'],
  ['one that a command splits', { command: 'login "to be" or not' }, '"to be" or', '- command'],
  ['an encoded one', { user: btoa('me:opensesame') }, 'opensesame', '~ user: ****** (changed)'],
  ['one in a removed field', { stop_signal: 'opensesame' }, 'opensesame', '- stop_signal'],
  ['one in a path', { labels: { opensesame: 'yes' } }, 'opensesame', '- labels[******]'],
])('hides the old value of a parameter that is gone: %s', (_, keys, value, line) => {
  expect(shown(side({ user: 'me', ...keys }, [value]), side({ user: 'me' }))).toEqual([line]);
});

test('hides the live side of a field that becomes sensitive, and all values under a damaged mark', () => {
  const hidden = ['~ user: ****** (changed)'];
  expect(shown(side({ user: 'unmarked' }), side({ user: 'marked' }, ['marked']))).toEqual(hidden);
  expect(shown({ ...side({ user: 'a' }), mark: '[' }, side({ user: 'b' }))).toEqual(hidden);
});

test('prints no control character of a key or a value', () => {
  expect(shown(side({ labels: { 'a\x1b': '\x07' } }), side({ labels: { 'a\x1b': 'b\nc' } }))).toEqual([
    '~ "labels[a\\u001b]": "\\u0007" -> "b\\nc"',
  ]);
});

test('keeps the difference of long files short', () => {
  const lines = (word) => Array.from({ length: 50 }, (_, index) => `${word} ${index}\n`).join('');
  expect(changedLines(lines('a'), lines('b')).slice(20)).toEqual([[' ', '(80 more lines)']]);
  expect(changedLines(lines('a'), lines('a').replace('a 30\n', ''))).toEqual([
    [' ', '(line 30)'],
    [' ', 'a 29'],
    ['-', 'a 30'],
    [' ', 'a 31'],
  ]);
});
