import { describe, expect, test } from 'vitest';
import { sampleBundle, withParameters } from '../support/bundle.ts';
import { dockerApp, helloUser, inRig, shellBundle } from './support/index.ts';

test('a bundle is inspected and validated with no engine', async () => {
  const bundle = sampleBundle({
    ...withParameters({
      password: { schema: { type: 'string', writeOnly: true, default: 'marker' } },
      port: { schema: { type: 'integer' }, required: true, description: 'Two\nlines' },
    }),
    credentials: { key: { env: 'KEY', required: true } },
    outputs: { address: { definition: 'port', path: '/cnab/app/outputs/address', applyTo: ['install'] } },
    actions: { migrate: { modifies: true } },
  });
  const app = dockerApp({ 'bundle.json': JSON.stringify(bundle) });
  const text = await app.ok('inspect', 'bundle.json');
  for (const row of [
    /^port +integer +\(required\) all +"Two\\nlines"$/m,
    /^key +yes +all$/m,
    /^address +integer install$/m,
    /^migrate +yes +no$/m,
  ]) {
    expect(text).toMatch(row);
  }
  const json = await app.ok('inspect', 'bundle.json', '--format', 'json');
  expect(JSON.parse(json).parameters[0]).toMatchObject({ name: 'password', sensitive: true });
  expect(text + json).not.toContain('marker');
  expect((await app('validate', 'bundle.json', '-s', 'port=x')).stderr).toContain('"port" must be integer');
  expect(await app.ok('validate', 'bundle.json', '-s', 'port=1')).toBe('Validated "bundle.json"\n');
});

describe.skipIf(!inRig())('render', () => {
  test('keeps a secret value in the document, where invoke masks it', async () => {
    const parameters = withParameters({ key: { schema: { type: 'string', writeOnly: true, default: 'marker' } } });
    const { app } = await shellBundle('echo "$key"', { ...parameters, actions: { render: { stateless: true } } });
    expect(await app.ok('render', 'bundle.json')).toBe('marker\n');
    expect(await app.ok('invoke', '--app-name', 'bundle.json', '--action', 'render')).toBe('******\n');
  });

  test('gives the same for a bundle as for its package', async () => {
    const { app } = await helloUser();
    await app.ok('bundle');
    const flags = ['-s', 'text=second', '--formatter', 'json'];
    expect(await app.ok('render', 'bundle.json', ...flags)).toBe(await app.ok('render', 'hello', ...flags));
  });
});
