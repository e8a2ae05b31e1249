import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dockerApp, dockerTemplate } from './support/run.ts';

test('the executables take a built-in application to a package with no engine, and leave out its password', async () => {
  const [template, app] = [dockerTemplate({ 'db/password.txt': 'not-for-the-package' }), dockerApp()];
  const options = { cwd: template.cwd, env: { DOCKER_HOST: `unix://${template.config}/no-engine` } };
  const next = await template.ok('scaffold', 'react-express-postgres', '--name', 'shop', '--package', options);
  expect(next).toContain('docker-app install shop --credential-file db-password=./db/password.txt');

  const path = (name) => join(template.cwd, name);
  expect(readFileSync(path('db/.gitignore'), 'utf8')).toBe('password.txt\n');
  expect(statSync(path('front/start.sh')).mode & 0o100).toBe(0o100);
  expect(statSync(path('shop.dockerapp/db/password.txt'), { throwIfNoEntry: false })).toBeUndefined();

  await app.ok('validate', options);
  const objects = await app.ok('render', '--orchestrator', 'kubernetes', options);
  expect(objects.match(/^kind: Deployment$/gm)).toHaveLength(3);
  expect(objects).not.toContain('not-for-the-package');
});
