import { describe, expect, test } from 'vitest';
import { PROJECTS } from '../package/compose-projects.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { BUSYBOX, inRig, run } from './support/index.ts';
import { SUCCESS, SWARM } from './support/truth.ts';

describe.skipIf(!inRig())('a project', () => {
  // The unit tests hold `init` to the same results.
  test.each(Object.entries(PROJECTS))('is shown by the real Compose as expected: %s', async (_, project) => {
    const { content, files = [], envFiles = [], env, shows } = project;
    const flags = [...files.flatMap((file) => ['-f', file]), ...envFiles.flatMap((file) => ['--env-file', file])];
    const result = await run('docker', ['compose', ...flags, 'config', '--format', 'json'], {
      cwd: scratch(content),
      env,
    });
    expect(result).toMatchObject(SUCCESS);
    const set = ({ environment = {} }) =>
      Object.fromEntries(
        Object.entries(environment).flatMap(([name, value]) =>
          value === null ? [] : [[name, value.replaceAll('$$', '$')]],
        ),
      );
    const services = Object.entries(JSON.parse(result.stdout).services);
    expect(Object.fromEntries(services.map(([name, service]) => [name, set(service)]))).toEqual(shows);
  });

  test('installs as it was read, and keeps its override files through upgrades and a rollback', async () => {
    const { app, name, exec } = SWARM.create({});
    const sleeper = `image: ${BUSYBOX}, command: sleep 9999, stop_grace_period: 1s, deploy: {update_config: {monitor: 1s}}`;
    writeFiles(app.cwd, {
      '.env': 'COMPOSE_PROFILES=full\nT_WORD=example\nT_URL=db://$T_WORD\n',
      'compose.yaml': `services: {web: {${sleeper}, profiles: [full], env_file: .env, environment: [T_HOST, T_EMPTY]}}`,
      'compose.override.yaml': 'services: {web: {environment: {T_LAYER: package}}}',
      'one.yml': 'services: {web: {environment: {T_LAYER: "one-${T_WORD}"}}}',
      'two.yml': 'services: {web: {environment: {T_TWO: "2"}}}',
      'large.yml': `# ${'x'.repeat(131_072)}`,
      'bad.yml': 'services: {web: {prots: []}}',
    });
    const seen = async (...command) => {
      await app.ok(...command, '--wait');
      return (await exec('web', 'env | grep ^T_ | sort')).split('\n').join(' ');
    };
    await app.ok('init', name);
    expect(await seen('install', name, '-c', 'one.yml', '-s', 'T_EMPTY=')).toBe(
      'T_EMPTY= T_LAYER=one-example T_URL=db://example T_WORD=example',
    );
    writeFiles(app.cwd, { 'one.yml': 'services: {web: {environment: {T_LAYER: edited}}}' });
    expect(await app('diff', name, '--exit-code')).toMatchObject(SUCCESS);
    expect(await app.ok('diff', name, '-c', 'one.yml')).toContain('edited');
    expect(await app.ok('diff', name, '--drop-compose-files')).toContain('package');
    expect((await app('upgrade', name, '-c', 'large.yml')).stderr).toContain('larger than the limit of 127 KiB');
    expect(await app('upgrade', name, '-c', 'bad.yml')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/bad\.yml:1:18: .*"prots"/),
    });
    expect(await seen('upgrade', name, '-c', 'two.yml', '-s', 'T_WORD=strong', '-s', 'T_HOST=mail')).toBe(
      'T_EMPTY= T_HOST=mail T_LAYER=package T_TWO=2 T_URL=db://strong T_WORD=strong',
    );
    expect(await seen('rollback', name)).toBe('T_EMPTY= T_LAYER=one-example T_URL=db://example T_WORD=example');
  });
});
