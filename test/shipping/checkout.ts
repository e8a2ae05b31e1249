import { cpSync, existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { execa } from 'execa';
import { ROOT } from '../../scripts/project.ts';
import { uniqueName } from '../e2e/support/engine.ts';

/** The PATH of a user who has no checkout. */
export const SYSTEM_PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.includes('node_modules'))
  .join(delimiter);

/** A repository elsewhere that holds the working tree. What is built from it has image names of its own. */
export async function copyOfCheckout() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'stowage-shipping-')));
  const cwd = join(folder, 'checkout');
  const { stdout } = await execa('git', ['ls-files', '-zco', '--exclude-standard'], { cwd: ROOT });
  for (const file of stdout.split('\0').filter((file) => file && existsSync(join(ROOT, file)))) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    cpSync(join(ROOT, file), join(cwd, file));
  }
  const git = (...args) =>
    execa('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd });
  await git('init');
  await git('add', '--all');
  await git('commit', '--no-gpg-sign', '--message', 'Copy');

  // A clone gets none of this. It spares `npm pack` and `make` an install.
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  utimesSync(join(cwd, 'package-lock.json'), 0, 0);
  const env = { PATH: SYSTEM_PATH, REGISTRY: `localhost/${uniqueName('shipping')}` };
  return { folder, cwd, env, remove: () => rmSync(folder, { recursive: true, force: true }) };
}
