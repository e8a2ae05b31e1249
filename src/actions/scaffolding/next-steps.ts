import { basename, resolve } from 'node:path';
import { statIfPresent } from '../../base/files/read.ts';
import { printable } from '../../base/text/printable.ts';
import { shellWord } from '../../base/text/shell.ts';
import type { Project } from '../../compose/model.ts';
import { COMPOSE_FILE } from './names.ts';

interface NewProject {
  /** The project's folder, and the folder that the commands start from. */
  readonly path: string;
  readonly cwd: string;
  readonly staging: string;
  /** The Compose file that is for deploying, and what it holds. */
  readonly file: string;
  readonly project: Project;
  readonly packageName: string;
  readonly namespace: string;
  readonly isPackaged: boolean;
}

/** The shell commands that take a new project to a running application. */
export function nextSteps(created: NewProject): string[] {
  const { path, cwd, staging, file, project, packageName, namespace, isPackaged } = created;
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
      // An install from a project finds the files by itself.
      if (isPackaged || secret.file === undefined) credentials.push('--credential-file', `${name}=${source}`);
    }
  }
  const isNamed = isPackaged || project.name || packageName === basename(resolve(path));
  const builds = [...project.services.values()].some(({ build }) => build);
  const flags = [
    ...(isPackaged && builds ? ['--build'] : []),
    ...(isNamed ? [] : ['--name', packageName]),
    ...(namespace && builds ? ['--image-prefix', namespace] : []),
    ...credentials,
  ];
  const application = isPackaged ? packageName : file === COMPOSE_FILE ? '.' : file;
  return [
    ...(resolve(path) === cwd ? [] : [line('cd', path.startsWith('-') ? `./${path}` : path)]),
    ...preparations,
    line('docker-app', 'install', application, '--upgrade', '--atomic', ...flags),
  ];
}

/** Any random text does for a password or a signing key. Running the line again must not replace one that is in use. */
function secretStep(name: string, file: string): string {
  if (!/passw|secret-key$/i.test(name)) return `# Write the secret ${printable(name)} to ${printable(file)}`;
  return `test -e ${line(file)} || openssl rand -hex 32 > ${line(file)}`;
}

const line = (...words: string[]) =>
  words.map((word) => (/^[\w./:=@-]+$/.test(word) ? word : shellWord(word))).join(' ');
