import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { execa } from 'execa';
import { readDockerConfig } from './config.ts';

/** A program that takes the words after `docker`, and the variables that it needs. */
export interface PluginCommand {
  readonly program: string;
  readonly env: NodeJS.ProcessEnv;
}

const SYSTEM_FOLDERS = ['/usr/local/lib', '/usr/local/libexec', '/usr/lib', '/usr/libexec'].map((folder) =>
  join(folder, 'docker/cli-plugins'),
);

/**
 * How to run a plugin of the Docker CLI, or nothing if it is absent. One that lies in a usual place is run directly,
 * as Compose does. To ask `docker` for it, and to run it through `docker`, starts five more processes.
 */
export async function findPlugin(
  name: string,
  configFolder: string,
  variables: NodeJS.ProcessEnv,
): Promise<PluginCommand | undefined> {
  const env = { ...variables, DOCKER_CONFIG: configFolder };
  const hasDocker = findProgram('docker', variables.PATH?.split(delimiter) ?? []);
  const program = hasDocker && findProgram(`docker-${name}`, pluginFolders(configFolder));
  // By this variable a plugin knows to read its arguments and the engine's settings as `docker` would.
  if (program) return { program, env: { ...env, DOCKER_CLI_PLUGIN_ORIGINAL_CLI_COMMAND: 'docker' } };
  // Windows and some distributions have other places, which their `docker` knows.
  const { failed } = await execa('docker', [name, 'version'], { env, extendEnv: false, reject: false });
  return failed ? undefined : { program: 'docker', env };
}

/** In the order in which `docker` looks. */
function pluginFolders(configFolder: string): string[] {
  if (process.platform === 'win32') return [];
  const { cliPluginsExtraDirs } = readDockerConfig(configFolder);
  return [...(cliPluginsExtraDirs ?? []), join(configFolder, 'cli-plugins'), ...SYSTEM_FOLDERS];
}

const findProgram = (name: string, folders: readonly string[]) =>
  folders.map((folder) => resolve(folder, name)).find(isExecutable);

/** Not so for the dead link that a removed Docker Desktop leaves. */
function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
