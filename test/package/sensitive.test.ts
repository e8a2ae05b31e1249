import { readdirSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { writeChart } from '../../src/package/helm/write.ts';
import { inspectPackage } from '../../src/package/inspect.ts';
import { validatePackage } from '../../src/package/validate.ts';
import { scratch } from '../support/files.ts';
import { METADATA, packageWith, rendered } from './support.ts';

const marked = (keys, names = '[db]', parameters = 'db: {key: }') =>
  packageWith(`services:\n  web:\n    image: nginx\n    ${keys}\n`, parameters, {
    'metadata.yml': `${METADATA}sensitive-parameters: ${names}\n`,
  });
const given = { overrides: new Map([['db.key', { value: 'MARKER' }]]), warn: () => {} };

test.each([
  ['scale: ${db.key}', 'MARKER'],
  ['scale: ${db.key}', `${'MARKER'.repeat(99)}\n"x`],
  ['ports: ["${db.key}"]', '80:MARKER/tcp'],
  ['volumes: ["${db.key}"]', '/a:/b:MARKER'],
  ['volumes: ["${db.key}"]', 'MARKER:/b'],
  ['networks: ["${db.key}"]', 'MARKER'],
  ['env_file: ${db.key}', './x/../MARKER'],
  ['command: ${db.key}', 'a "MARKER'],
])('an error in %s shows no part of the value', async (keys, value) => {
  const error = await rendered(await marked(keys), [`db.key=${value}`]).catch((thrown) => thrown);
  expect(error.message).toContain('docker-compose.yml:4');
  expect(error.message).not.toContain('MARKER');
});

test('render gives the value, inspect hides it, and a chart refuses it', async () => {
  const app = await marked('hostname: ${db.key}');
  expect((await rendered(app, ['db.key=MARKER'])).services.get('web').hostname).toBe('MARKER');
  expect((await inspectPackage(app, given)).parameters).toEqual({ 'db.key': '******' });
  const folder = scratch();
  await expect(writeChart(app, folder, given)).rejects.toThrow('would be written into the chart');
  expect(readdirSync(folder)).toEqual([]);
});

test('a default gets a warning, and a wrong mark an error', async () => {
  const warn = vi.fn();
  await validatePackage(await marked('user: ${key}', '[key]', 'key: x'), { warn });
  expect(warn.mock.calls).toMatchObject([[{ message: expect.stringContaining('"key" has a default') }]]);
  await expect(marked('', '[db.kye]')).rejects.toThrow('Did you mean "db.key"');
  await expect(marked('', 'db')).rejects.toThrow('must be a list of names');
});
