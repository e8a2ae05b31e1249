import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { packTar } from '../../../src/base/archive/tar.ts';
import { BUSYBOX, disposableName } from './engine.ts';
import { dockerApp } from './run.ts';

/** Builds an image whose run tool is a shell script. `user` is its USER, and `files` are more files by path. */
export async function shellImage(image, script, { user, files = {} } = {}) {
  const entry = (path, text, mode = 0o644) => ({ path, mode, content: Buffer.from(text) });
  const context = packTar([
    entry('Dockerfile', `FROM ${BUSYBOX}\nCOPY root /\n${user ? `USER ${user}\n` : ''}`),
    ...['root', 'root/cnab', 'root/cnab/app'].map((path) => ({ path, mode: 0o755 })),
    entry('root/cnab/app/run', `#!/bin/sh\n# ${image}\n${script}\n`, 0o755),
    ...Object.entries(files).map(([path, text]) => entry(`root${path}`, text)),
  ]);
  await execa('docker', ['build', '--quiet', '--force-rm', '--tag', image, '-'], { input: context });
}

/**
 * A user who has `bundle.json`, a bundle that runs `script`. `fields` are more fields of the bundle, and `options` are
 * those of `shellImage`. The bundle's `name` is unique, and its image is removed when the test ends.
 *
 *     const { app, name } = await shellBundle('echo "$CNAB_ACTION"', { actions: { migrate: { modifies: true } } });
 *     await app.ok('install', 'bundle.json');
 */
export async function shellBundle(script, fields = {}, options = {}) {
  const name = disposableName('shell');
  const image = `${name}:1`;
  await shellImage(image, script, options);
  const invocationImages = [{ imageType: 'docker', image }];
  const bundle = { schemaVersion: 'v1.2.0', name, version: '1.0.0', invocationImages, ...fields };
  return { app: dockerApp({ 'bundle.json': JSON.stringify(bundle) }), name, image, bundle };
}

/** Writes a file into the user's folder, and gives its name. */
export function writeJson(app, file, value) {
  writeFileSync(join(app.cwd, file), JSON.stringify(value));
  return file;
}

/** The `NAME=VALUE` lines of what a script printed. */
export const variablesIn = (text) =>
  Object.fromEntries([...text.matchAll(/^([^=\n]+)=(.*)$/gm)].map(([, name, value]) => [name, value]));
