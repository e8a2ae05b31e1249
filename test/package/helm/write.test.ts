import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { scratch, writeFiles } from '../../support/files.ts';
import { packageWith } from '../support.ts';
import { chartOf } from './support.ts';

const service = (name) =>
  `services: {${name}: {image: a, command: ["\${a.b}", "\${a.no}", "\${c}", "\${d}", "\${e}"]}}`;
const PARAMETERS = 'a: {b: 12.60, no: no}\nc: 010\nd: 3\ne:\n';
const read = (chart, file) => readFileSync(join(chart, file), 'utf8');

test('values and versions keep their spelling', async () => {
  const { chart } = await chartOf(await packageWith(service('web'), PARAMETERS));
  expect(read(chart, 'values.yaml')).toBe('a:\n  b: "12.60"\n  "no": "no"\nc: "010"\nd: 3\ne: null\n');
  expect(parse(read(chart, 'Chart.yaml'))).toEqual({
    apiVersion: 'v2',
    name: 'shop',
    version: '1.10',
    appVersion: '1.10',
  });
});

test('writing again removes our stale templates and keeps what the user added', async () => {
  const parent = scratch();
  const { chart } = await chartOf(await packageWith(service('old'), PARAMETERS), {}, parent);
  writeFiles(chart, {
    'Chart.yaml': '# Ours\nname: x\nversion: 0.1.0\nkubeVersion: ">=1.20"\n',
    'values.yaml': 'd: &d 4 # How many\ne: given\nmine: [1.0, *d]\n',
    'templates/ingress.yaml': 'kind: Ingress\n',
    'templates/service-web.yaml': 'kind: Service\n',
    'README.md': 'Hello\n',
  });
  const { warnings } = await chartOf(await packageWith(service('web'), PARAMETERS), {}, parent);

  const templates = ['_stowage.tpl', 'checks.yaml', 'deployment-web.yaml', 'ingress.yaml', 'service-web.yaml'];
  expect(readdirSync(join(chart, 'templates'))).toEqual(templates);
  expect([read(chart, 'README.md'), read(chart, 'templates/service-web.yaml')]).toEqual(['Hello\n', 'kind: Service\n']);
  expect(read(chart, 'Chart.yaml')).toContain('# Ours\nname: shop\nversion: "1.10"\nkubeVersion: ">=1.20"\n');
  expect(read(chart, 'values.yaml')).toContain('d: &d 3 # How many\ne: given\nmine: [ 1.0, *d ]\n');
  expect(warnings).toEqual([
    '"d" had another value, which is replaced',
    'this template is yours, so it is not updated',
  ]);
  expect(readdirSync(parent)).toEqual(['shop.chart']);
});

test('a file that cannot be read leaves the chart as it was', async () => {
  const parent = scratch({ 'shop.chart/values.yaml': 'a: [' });
  await expect(chartOf(await packageWith(service('web'), PARAMETERS), {}, parent)).rejects.toThrow('values.yaml:1');
  expect(readdirSync(parent, { recursive: true })).toEqual(['shop.chart', 'shop.chart/values.yaml']);
});

test('a parameter that can be neither a value nor built in is an error', async () => {
  const app = await packageWith('services: {web: {image: a, deploy: {mode: "${mode}"}}}', 'mode:');
  await expect(chartOf(app)).rejects.toThrow('--set mode=VALUE');
});
