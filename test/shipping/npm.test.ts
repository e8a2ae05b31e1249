import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { execa } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { scratch } from '../support/files.ts';
import { copyOfCheckout, SYSTEM_PATH } from './checkout.ts';
import { rigIsUp, tour } from './tour.ts';

const CONSUMER = `import { loadPackage, renderCompose } from 'stowage';
// @ts-expect-error The declarations are more than \`any\`.
const wrong = () => loadPackage(1);
console.log(await renderCompose(await loadPackage('web.dockerapp'), { set: ['tag=2'] }));
`;

async function useLibrary(installed, env) {
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2023', types: ['node'] };
  const cwd = scratch({
    'main.mts': CONSUMER,
    'tsconfig.json': JSON.stringify({ compilerOptions, files: ['main.mts'] }),
    'web.dockerapp': `name: web\nversion: 1.0.0\n---\nservices: { web: { image: "web:\${tag}" } }\n---\ntag: 1\n`,
  });
  mkdirSync(join(cwd, 'node_modules/@types'), { recursive: true });
  symlinkSync(installed, join(cwd, 'node_modules/stowage'));
  symlinkSync(join(ROOT, 'node_modules/@types/node'), join(cwd, 'node_modules/@types/node'));
  await execa(join(ROOT, 'node_modules/.bin/tsc'), { cwd });
  return (await execa('node', ['main.mjs'], { cwd, env })).stdout;
}

/** A folder that holds this major version of Node: the pinned one, the system's, or else one from npm. */
async function folderOfNode(major, spare) {
  for (const folder of [dirname(process.execPath), ...SYSTEM_PATH.split(delimiter)]) {
    const { stdout } = await execa(join(folder, 'node'), ['--version'], { reject: false });
    if (stdout?.startsWith(`v${major}.`)) return folder;
  }
  const name = `node-linux-${process.arch}`;
  await execa('npm', ['install', '--prefix', spare, '--ignore-scripts', `${name}@${major}`]);
  return join(spare, 'node_modules', name, 'bin');
}

describe.skipIf(!rigIsUp())('npm install --global', () => {
  let checkout = { folder: '' };
  const sources = {};
  beforeAll(async () => {
    checkout = await copyOfCheckout();
    const { stdout } = await execa('npm', ['pack'], checkout);
    sources.tarball = join(checkout.cwd, stdout.split('\n').at(-1));
    sources.git = `git+file://${checkout.cwd}`;
    return checkout.remove;
  });

  test.each([
    ['tarball', 20],
    ['tarball', 24],
    ['git', 20],
    ['git', 24],
  ])('from a %s on Node %i gives the commands and the library', async (route, major) => {
    const prefix = scratch();
    const PATH = [join(prefix, 'bin'), await folderOfNode(major, scratch()), SYSTEM_PATH].join(delimiter);
    const user = { cwd: scratch(), env: { ...checkout.env, PATH } };
    const { stdout } = await execa('npm', ['install', '--global', '--prefix', prefix, sources[route]], user);
    expect(stdout).toContain('added 1 package ');
    expect(readdirSync(join(prefix, 'bin'))).toEqual(['docker-app', 'docker-template']);
    expect((await execa('docker-app', ['version'], user)).stdout).toMatch(new RegExp(`^Node: +${major}\\.`, 'm'));
    expect(await useLibrary(join(prefix, 'lib/node_modules/stowage'), user.env)).toContain('image: web:2');
    await tour(user.env);
  });
});
