// Usage: [PREFIX=FOLDER] [DESTDIR=FOLDER] [PLUGINS=FOLDER] node scripts/install.ts install|uninstall
import { lstat, mkdir, readlink, realpath, rename, rm, symlink } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { throwProblems } from '../src/base/errors.ts';
import { temporarySibling } from '../src/base/files/atomic.ts';
import { runMain } from '../src/base/report.ts';
import { configFolder } from '../src/clients/docker/config.ts';
import { HOST_PLATFORM } from './build/runtime.ts';
import { EXECUTABLES } from './project.ts';
import { writePrograms } from './ship/programs.ts';

const { PREFIX, DESTDIR, PLUGINS } = process.env;
// Not every shell expands the tilde in `make PREFIX=~/.local`.
const absolute = (path: string) => resolve(path.replace(/^~(?=\/|$)/, homedir()));
const staged = (path: string) => join(DESTDIR ? absolute(DESTDIR) : '', absolute(path));

const prefix = absolute(PREFIX || '/usr/local');
// Docker looks for plugins under these two prefixes, and in the user's own folder.
const isShared = DESTDIR || ['/usr', '/usr/local'].includes(prefix);
const plugins = PLUGINS || join(isShared ? join(prefix, 'lib/docker') : configFolder(undefined), 'cli-plugins');

const home = staged(join(prefix, 'lib/stowage'));
const links = [
  ...[...EXECUTABLES.keys()].map((name) => staged(join(prefix, 'bin', name))),
  ...['docker-app', 'docker-template'].map((name) => staged(join(plugins, name))),
];

const isOurs = async (link: string) => /(^|\/)stowage\/[^/]+$/.test(await readlink(link).catch(() => ''));

async function install(): Promise<void> {
  const taken = [];
  for (const link of links) if ((await lstat(link).catch(() => false)) && !(await isOurs(link))) taken.push(link);
  throwProblems(
    taken.map((link) => ({
      message: `${link} exists, and is not a link that make install made`,
      hint: 'Move it away first.',
    })),
  );

  const fresh = temporarySibling(home);
  try {
    await writePrograms(fresh, HOST_PLATFORM);
    await rm(home, { recursive: true, force: true });
    await rename(fresh, home);
  } finally {
    await rm(fresh, { recursive: true, force: true });
  }
  for (const link of links) {
    await mkdir(dirname(link), { recursive: true });
    await rm(link, { force: true });
    // A relative link holds both under DESTDIR and where the files end up.
    await symlink(relative(await realpath(dirname(link)), join(await realpath(home), basename(link))), link);
    console.log(`Installed ${link}`);
  }
}

async function uninstall(): Promise<void> {
  for (const link of links) if (await isOurs(link)) await rm(link);
  await rm(home, { recursive: true, force: true });
  console.log(`Removed ${home} and the links to it`);
}

runMain(process.argv[2] === 'uninstall' ? uninstall : install);
