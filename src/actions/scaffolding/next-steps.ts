import { posix, resolve } from 'node:path';
import { statIfPresent } from '../../base/files/read.ts';
import { printable } from '../../base/text/printable.ts';
import { shellWord } from '../../base/text/shell.ts';
import type { Project, Service } from '../../compose/model.ts';

interface NewProject {
  /** The project's folder, and the folder that the commands start from. */
  readonly path: string;
  readonly cwd: string;
  readonly staging: string;
  /** The Compose file that is for deploying, and what it holds. */
  readonly file: string;
  readonly project: Project;
  readonly packageName: string;
  readonly isBuilt: boolean;
  readonly isPackaged: boolean;
}

/** The shell commands that take a new project to a running application. */
export function nextSteps(created: NewProject): string[] {
  const { path, cwd, staging, file, project, packageName, isBuilt, isPackaged } = created;
  const builds = [...project.services.values()].filter(({ build }) => build);
  const pushes = builds.flatMap(({ image = '' }) => (image.includes('/') ? line('docker', 'push', image) : []));
  const preparations: string[] = [];
  const credentials: string[] = [];
  for (const [name, secret] of project.secrets) {
    if (secret.external) {
      const create = line('docker', 'secret', 'create', secret.name ?? name, 'FILE');
      preparations.push(`# This secret must exist already. On Swarm: ${printable(create)}`);
    } else if (secret.file !== undefined || secret.environment !== undefined) {
      const source = secret.file ?? `${name}.secret`;
      const exists = [staging, path].some((folder) => statIfPresent(resolve(folder, source)));
      if (!exists) preparations.push(secretStep(name, source));
      credentials.push('--credential-file', `${name}=${source}`);
    }
  }
  return [
    ...(resolve(path) === cwd ? [] : [line('cd', path.startsWith('-') ? `./${path}` : path)]),
    ...(isBuilt ? [] : builds.map(buildCommand)),
    ...pushes,
    ...preparations,
    ...(isPackaged ? [] : [line('docker-app', 'init', packageName, '--compose-file', file)]),
    line('docker-app', 'install', packageName, ...credentials),
  ];
}

/** Any random text does for a password or a signing key. Running the line again must not replace one that is in use. */
function secretStep(name: string, file: string): string {
  if (!/passw|secret-key$/i.test(name)) return `# Write the secret ${printable(name)} to ${printable(file)}`;
  return `test -e ${line(file)} || openssl rand -hex 32 > ${line(file)}`;
}

function buildCommand({ image = '', build = {} }: Service): string {
  const { context = '.', dockerfile, target, args = [] } = build;
  const file = dockerfile ? ['--file', posix.join(context, dockerfile)] : [];
  const values = [...args].flatMap(([key, value]) => (value === null ? [] : ['--build-arg', `${key}=${value}`]));
  return line('docker', 'build', '--tag', image, ...file, ...(target ? ['--target', target] : []), ...values, context);
}

const line = (...words: string[]) =>
  words.map((word) => (/^[\w./:=@-]+$/.test(word) ? word : shellWord(word))).join(' ');
