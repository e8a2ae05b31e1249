// npm runs this before it packs, which includes an install from git. It is JavaScript because the system's Node may be 20.
import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const { env } = process;
const root = realpathSync('.');
const isGlobal = env.npm_config_global === 'true' || env.npm_config_location === 'global';
// Standard output belongs to npm: `npm pack` prints the tarball's name there.
const run = (file, args, options) => execFileSync(file, args, { stdio: ['ignore', 2, 2], ...options });

/**
 * To prepare a clone, npm runs `npm install` in it and passes `--global` on. That installs no tools, and makes the
 * destination a link to the clone. npm would then unpack through the link, and delete the clone.
 */
function unlinkClone() {
  const folder = process.platform === 'win32' ? 'node_modules' : 'lib/node_modules';
  const destination = join(env.npm_config_global_prefix ?? '', folder, env.npm_package_name);
  const isLink = lstatSync(destination, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || !/[\\/]git-clone[^\\/]*$/.test(root) || realpathSync(destination) !== root) return;
  unlinkSync(destination);
  mkdirSync(destination);
}

function installTools() {
  const flags = [
    '--global=false',
    '--location=project',
    '--dry-run=false',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
  ];
  run(process.execPath, [env.npm_execpath, 'ci', '--prefix', root, '--include=dev', '--include=optional', ...flags]);
}

function pinnedNode() {
  const file = process.platform === 'win32' ? 'node.exe' : 'node';
  const candidates = readdirSync('node_modules').map((name) => join(root, 'node_modules', name, 'bin', file));
  return candidates.find(existsSync) ?? process.execPath;
}

// That inner install runs this script too, and npm runs it again afterwards.
if (!env._PACOTE_NO_PREPARE_) {
  if (isGlobal) unlinkClone();
  if (!existsSync('node_modules/.package-lock.json')) installTools();
  run(pinnedNode(), ['scripts/library.ts']);
}
