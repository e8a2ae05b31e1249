import { resolve } from 'node:path';
import { configFolder } from '../clients/docker/config.ts';
import type { ConnectionFlags } from '../clients/docker/target.ts';

export interface EnvironmentOptions {
  /** Docker's configuration folder, which holds Stowage's own files too. */
  readonly config?: string;
  /** By default it is the process's own. */
  readonly env?: NodeJS.ProcessEnv;
  /** What relative paths in arguments and options start from. By default it is the working folder. */
  readonly cwd?: string;
}

/** What a verb knows of the process around it. No other code in this group reads that by itself. */
export interface Environment {
  readonly env: NodeJS.ProcessEnv;
  readonly cwd: string;
  readonly configFolder: string;
  /** A user's path, from `cwd`. It stays as written where that means the same, since messages quote it. */
  locate(path: string): string;
}

export function readEnvironment(options: EnvironmentOptions = {}): Environment {
  // biome-ignore lint/style/noProcessEnv: this is the one place that reads it
  const given = options.env ?? process.env;
  // Windows ignores the case of a name in the process's own environment, and would not in a copy.
  const env = process.platform === 'win32' ? given : { ...given };
  const cwd = options.cwd ? resolve(options.cwd) : workingFolder();
  const locate = (path: string) =>
    path === '' || cwd === '.' || resolve(path) === resolve(cwd, path) ? path : resolve(cwd, path);
  return { env, cwd, configFolder: configFolder(options.config, env, cwd), locate };
}

/** The Docker CLI's flags, with their paths settled. */
export function connectionIn({ configFolder, locate }: Environment, flags: ConnectionFlags): ConnectionFlags {
  const [tlscacert, tlscert, tlskey] = [flags.tlscacert, flags.tlscert, flags.tlskey].map(
    (file) => file && locate(file),
  );
  return { ...flags, config: configFolder, tlscacert, tlscert, tlskey };
}

/** If the folder has been removed, only a command that goes on to use it should fail. */
function workingFolder(): string {
  try {
    return process.cwd();
  } catch {
    return '.';
  }
}
