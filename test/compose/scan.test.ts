import { expect, test } from 'vitest';
import { scanCompose } from '../../src/compose/scan.ts';
import { readerOf, variablesFrom, web } from './support.ts';

const scan = (text, files = {}, values = {}) =>
  scanCompose({ file: 'compose.yml', text }, { readFile: readerOf(files), ...variablesFrom(values) });

test('finds variables with their defaults, in disabled services too', () => {
  const text = web(
    'x-enabled: false',
    'image: $A:${B:-1}${C:?m}$$D # $E',
    'user: ${F-${G}}${H:+$I}',
    'environment: [J]',
  );
  expect(scan(text).variables.map((use) => [use.name, use.default, use.required, use.place.line])).toEqual([
    ['A', undefined, true, 4],
    ['B', '1', false, 4],
    ['C', undefined, true, 4],
    ['F', undefined, false, 5],
    ['G', undefined, true, 5],
    ['H', undefined, false, 5],
    ['I', undefined, false, 5],
    ['J', undefined, false, 6],
  ]);
});

test('known values settle names and paths', () => {
  const { variables, files } = scan(web('env_file: ["${my-env}.env", "$unknown"]'), {}, { 'my-env': 'prod' });
  expect(variables.map(({ name }) => name)).toEqual(['my-env', 'unknown']);
  expect(files.map(({ path }) => path)).toEqual(['prod.env']);
});

test('finds files through extends and include', () => {
  const text = `${web('extends: {file: a/base.yml, service: base}', 'volumes: [./site:/a, ../up:/b, /abs:/c, v:/d]')}
include: [b/more.yml]
secrets: {s: {file: key.txt}}`;
  const { files, variables } = scan(text, {
    'a/base.yml': 'services: {base: {env_file: x.env, label_file: l, user: $used}, other: {user: $unused}}',
    'b/more.yml': 'include: [more.yml]\nconfigs: {c: {file: "${conf:-c.ini}"}}',
  });
  expect([...new Set(files.map(({ kind, path }) => `${kind} ${path}`))].sort()).toEqual([
    'bind ../up',
    'bind site',
    'config b/c.ini',
    'env_file a/x.env',
    'env_file b/.env',
    'extends a/base.yml',
    'include b/more.yml',
    'label_file a/l',
    'secret key.txt',
  ]);
  expect(files.filter(({ inside }) => !inside).map(({ path }) => path)).toEqual(['../up']);
  expect(variables.map(({ name }) => name)).toEqual(['used', 'conf']);
});
