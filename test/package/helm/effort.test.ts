import { expect, test } from 'vitest';
import { discover } from '../../../src/compose/translate/helm/discover.ts';
import { translationOf } from '../../../src/package/helm/chart.ts';
import { inputsOf } from '../../../src/package/helm/inputs.ts';
import { packageWith } from '../support.ts';
import { chartOf } from './support.ts';

const names = (count) => Array.from({ length: count }, (_, index) => `p${index}`);
const parameters = (count) => `{${names(count).map((name) => `${name}: a`)}}`;

async function translationsFor(count) {
  const environment = names(count).map((name) => `${name}: "\${${name}}"`);
  const app = await packageWith(`services: {web: {image: a, environment: {${environment}}}}`, parameters(count));
  const options = { warn: () => {} };
  const real = translationOf(app, options);
  let translations = 0;
  const translate = (values) => {
    translations++;
    return real.translate(values);
  };
  const holes = await discover({ ...real, translate }, await inputsOf(app, options));
  expect(holes.filter(({ hasEffect, input }) => hasEffect && input.role === 'parameter')).toHaveLength(count);
  return translations;
}

test('more parameters in the environment take no more translations', async () => {
  expect(await translationsFor(200)).toBe(await translationsFor(2));
});

test('a chart with too many values is refused', async () => {
  const app = await packageWith('services: {web: {image: a}}', parameters(2001));
  await expect(chartOf(app)).rejects.toThrow('limit of 2,000 values');
});

test('a chart that needs too many trials for its size is refused', async () => {
  const command = names(1000).map((name) => `"\${${name}}"`);
  const app = await packageWith(
    `services: {web: {image: a, ports: [1-2000], command: [${command}]}}`,
    parameters(1000),
  );
  await expect(chartOf(app)).rejects.toThrow('the chart needs 1001 trials of its parameters');
});
