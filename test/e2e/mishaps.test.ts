import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { PARAMETER_NAMES } from '../../src/cnab/bundle/well-known.ts';
import { withParameters } from '../support/bundle.ts';
import { inRig } from './support/index.ts';
import { installers, lastAction, removeInstallers, start } from './support/interrupted.ts';
import { shellBundle } from './support/shell-bundle.ts';

const refusal = (text) => ({ exitCode: 1, stderr: expect.stringContaining(text) });
const stateOutput = (schema) => ({
  definitions: { state: { type: 'string', ...schema } },
  outputs: { state: { definition: 'state', path: '/cnab/app/outputs/state' } },
});

describe.skipIf(!inRig())('an installation', () => {
  test('keeps an output that did not fit on the disk', async () => {
    const { app, name } = await shellBundle('yes | head -c 400000 > /cnab/app/outputs/state', stateOutput());
    onTestFinished(() => removeInstallers(name));
    await execa('mount', ['-t', 'tmpfs', '-o', 'size=200k', 'tmpfs', app.config]);
    onTestFinished(async () => void (await execa('umount', [app.config])));
    expect(await app('install', 'bundle.json')).toMatchObject(refusal('its output "state" could not be saved'));
    await execa('mount', ['-o', 'remount,size=2m', app.config]);
    expect(await app.ok('outputs', name, 'state')).toHaveLength(400_000);
    expect(await lastAction(app, name)).toMatchObject({ status: 'succeeded' });
    expect(await installers(name)).toEqual([]);
  });

  test('whose key is lost takes new secrets in place of the old', async () => {
    const fields = withParameters({ PW: { schema: { type: 'string', writeOnly: true } } });
    const { app, name } = await shellBundle('echo "${#PW}"', { ...fields, actions: { look: {} } });
    await app.ok('install', 'bundle.json', '-s', 'PW=first');
    rmSync(join(app.config, 'app/claims.key'));
    expect(await app('upgrade', name)).toMatchObject(refusal('cannot decrypt the parameter "PW"'));
    expect(await app.ok('invoke', name, '--action', 'look', '-s', 'PW=once')).toContain('4\n');
    await app.ok('upgrade', name, '-s', 'PW=another');
    expect(await app.ok('upgrade', name)).toContain('7\n');
  });

  test('whose key is lost has its volumes removed after a forced uninstall', async () => {
    const removal = { definition: 'flag', destination: { env: 'VOLUMES' } };
    const { app, name } = await shellBundle('echo "volumes=$VOLUMES"', {
      definitions: { flag: { type: 'boolean', default: false }, secret: { type: 'string', writeOnly: true } },
      parameters: {
        [PARAMETER_NAMES.removeVolumes[0]]: removal,
        password: { definition: 'secret', required: true, destination: { env: 'PW' } },
      },
    });
    await app.ok('install', 'bundle.json', '-s', 'password=first');
    rmSync(join(app.config, 'app/claims.key'));
    await app.ok('uninstall', name, '--force');
    expect(await app.ok('uninstall', name, '--volumes')).toBe('volumes=true\n');
  });

  test('that was killed has its secret outputs salvaged under its own key only', async () => {
    const script = `trap 'exit 1' TERM; printf hidden > /cnab/app/outputs/state
      [ $CNAB_ACTION = uninstall ] && exit; echo waiting; while :; do sleep 0.1; done`;
    const { app, name } = await shellBundle(script, stateOutput({ writeOnly: true }));
    onTestFinished(() => removeInstallers(name));
    const withKey = { env: { STOWAGE_CLAIMS_KEY: 'a'.repeat(64) } };
    const killInstall = async () => {
      const child = start(app, ['install', 'bundle.json'], withKey);
      await once(child.stdout, 'data');
      child.kill('SIGKILL');
      await child;
    };
    await killInstall();
    expect(await app('list')).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('STOWAGE_CLAIMS_KEY') });
    expect(existsSync(join(app.config, 'app/claims.key'))).toBe(false);
    expect(await app.ok('outputs', name, 'state', withKey)).toContain('hidden');

    await killInstall();
    expect(await app('uninstall', name)).toMatchObject(refusal('cannot store the secret outputs'));
    await app.ok('uninstall', name, '--force');
    expect(await installers(name)).toEqual([]);
  });

  test('asks for a parameter that only its uninstall requires', async () => {
    const { app, name } = await shellBundle('echo "days=$DAYS"', {
      definitions: { days: { type: 'integer' } },
      parameters: {
        days: { definition: 'days', required: true, applyTo: ['uninstall'], destination: { env: 'DAYS' } },
      },
    });
    await app.ok('install', 'bundle.json');
    expect(await app('uninstall', name)).toMatchObject(refusal('parameter "days" has no value'));
    expect(await app('uninstall', name, '-s', 'days=x')).toMatchObject(refusal('must be integer'));
    expect(await app.ok('uninstall', name, '-s', 'days=7')).toContain('days=7');
  });

  test('that failed says so in its status, and is not given up over a forgotten credential', async () => {
    const { app, name } = await shellBundle('[ $CNAB_ACTION != install ]', {
      actions: { 'io.cnab.status': {} },
      credentials: { token: { env: 'TOKEN', required: true } },
    });
    const token = ['--credential', 'token=abcdef'];
    expect(await app('install', 'bundle.json', ...token)).toMatchObject({ exitCode: 1 });
    expect((await app('status', name, ...token)).stderr).toContain(`the last action on "${name}", install, failed`);
    expect(await app('uninstall', name, '--force')).toMatchObject(refusal('use --forget'));
    expect(await lastAction(app, name)).toMatchObject({ action: 'install' });
    await app.ok('uninstall', name, '--forget');
    expect(await app.ok('list', '--format', 'json')).toBe('[]\n');
  });
});
