import { existsSync, readdirSync, renameSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { execa } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';
import { HOST_PLATFORM } from '../../scripts/build/runtime.ts';
import { VERSION } from '../../src/base/version.ts';
import { scratch } from '../support/files.ts';
import { copyOfCheckout, SYSTEM_PATH } from './checkout.ts';
import { rigIsUp, tour } from './tour.ts';

describe.skipIf(!rigIsUp())('the standalone executables', () => {
  let checkout = { folder: '' };
  const make = (...args) => execa('make', args, checkout);
  beforeAll(async () => {
    checkout = await copyOfCheckout();
    return checkout.remove;
  });

  test('work from a release archive that matches its checksum', async () => {
    await make('release', `PLATFORMS=${HOST_PLATFORM}`);
    const [cwd, name, folder] = [join(checkout.cwd, 'dist/release'), `stowage-${VERSION}-${HOST_PLATFORM}`, scratch()];
    expect((await execa('sha256sum', ['--check', 'SHA256SUMS'], { cwd })).stdout).toBe(`${name}.tar.gz: OK`);
    await execa('tar', ['-xf', `${name}.tar.gz`, '-C', folder], { cwd });
    expect(readdirSync(join(folder, name))).toEqual(expect.arrayContaining(['cnab-run.cjs', 'interpolator.cjs']));
    await tour({ ...checkout.env, PATH: [join(folder, name), SYSTEM_PATH].join(delimiter) });
  });

  test('are installed as commands and plugins, over no other program, and uninstalled', async () => {
    const stage = scratch({ 'opt/my tools/bin/docker-app': 'the original' });
    const [root, places] = [join(stage, 'opt/my tools'), [`DESTDIR=${stage}`, 'PREFIX=/opt/my tools']];
    await expect(make('install', ...places)).rejects.toThrow(
      'bin/docker-app exists, and is not a link that make install made',
    );
    expect(existsSync(join(root, 'lib'))).toBe(false);
    renameSync(join(root, 'bin/docker-app'), join(root, 'bin/original'));

    await make('install', ...places);
    const env = { DOCKER_CONFIG: join(root, 'lib/docker') };
    for (const tool of ['app', 'template']) {
      expect((await execa('docker', [tool, 'version'], { env })).stdout).toContain(checkout.env.REGISTRY);
      expect((await execa(join(root, `bin/docker-${tool}`), ['version'])).stdout).toContain(VERSION);
    }
    await make('uninstall', ...places);
    expect(readdirSync(root, { recursive: true }).sort()).toEqual([
      'bin',
      'bin/original',
      'lib',
      'lib/docker',
      'lib/docker/cli-plugins',
    ]);
  });
});
