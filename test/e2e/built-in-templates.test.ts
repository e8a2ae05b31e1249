import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { builtInLibrary } from '../../src/actions/catalog/built-in.ts';
import { dockerApp, dockerTemplate } from './support/run.ts';

const { templates, services } = parse(builtInLibrary());
const NAMES = [...templates, ...services].map(({ metadata }) => metadata.name);
const withoutEngine = ({ cwd, config }) => ({ cwd, env: { DOCKER_HOST: `unix://${config}/no-engine` } });
const UNAVOIDABLE = /\.build is ignored|secrets\.\S+ has no value/;

test.each(NAMES)('%s validates and renders', async (name) => {
  const [template, app] = [dockerTemplate(), dockerApp()];
  const options = withoutEngine(template);
  const read = (path) => readFileSync(join(template.cwd, path), 'utf8');
  const { exitCode, stderr } = await template('scaffold', name, '--name', 'shop', '--package', options);
  expect([exitCode, stderr]).toEqual([0, expect.not.stringContaining('Warning')]);
  await app.ok('validate', options);
  const swarm = await app('render', options);
  const kubernetes = await app('render', '--orchestrator', 'kubernetes', options);
  const warnings = `${swarm.stderr}\n${kubernetes.stderr}`.split('\n').filter(Boolean);
  expect(warnings.filter((line) => !UNAVOIDABLE.test(line))).toEqual([]);

  const { services: byName, secrets } = parse(swarm.stdout);
  const services = Object.entries(byName);
  expect(kubernetes.stdout.match(/readinessProbe:/g)).toHaveLength(services.length);
  for (const [key, { build, user, environment = {} }] of services) {
    expect(build ? /^USER (.*)$/m.exec(read(`${key}/Dockerfile`))[1] : user).toMatch(/^[1-9]\d*:[1-9]\d*$/);
    expect(Object.keys(environment).filter((variable) => /(PASSWORD|KEY)$/.test(variable))).toEqual([]);
  }
  for (const { file } of Object.values(secrets ?? {})) {
    const [key, secret] = file.split('/').slice(-2);
    expect(read(`${key}/.gitignore`).split('\n')).toContain(secret);
    if (byName[key].build) expect(read(`${key}/.dockerignore`).split('\n')).toContain(secret);
  }
});

test('dotfiles and modes survive the build, and a password stays out of the package', async () => {
  const [template, app] = [dockerTemplate({ 'db/password.txt': 'not-for-the-package' }), dockerApp()];
  const options = withoutEngine(template);
  const next = await template.ok('scaffold', 'react-express-postgres', '--name', 'shop', '--package', options);
  expect(next).toContain(
    'docker-app install shop --upgrade --atomic --build --credential-file db-password=./db/password.txt',
  );

  const path = (name) => join(template.cwd, name);
  expect(readFileSync(path('db/.gitignore'), 'utf8')).toBe('password.txt\n');
  expect(statSync(path('front/start.sh')).mode & 0o100).toBe(0o100);
  expect(statSync(path('shop.dockerapp/db/password.txt'), { throwIfNoEntry: false })).toBeUndefined();

  await app.ok('validate', options);
  const objects = await app.ok('render', '--orchestrator', 'kubernetes', options);
  expect(objects.match(/^kind: Deployment$/gm)).toHaveLength(3);
  expect(objects).not.toContain('not-for-the-package');
});
