import { resolve } from 'node:path';
import type { Warn } from '../../base/errors.ts';
import { configFolder, homeFolder } from '../../clients/docker/config.ts';
import type { Engine } from '../../clients/docker/engine.ts';
import type { ConnectionFlags } from '../../clients/docker/target.ts';

/** The Docker CLI's flags say where the preferences are, and which engine to use should one be needed. */
export interface TemplatesOptions extends ConnectionFlags {
  /** The default is a copy of the process's own. */
  readonly env?: NodeJS.ProcessEnv;
  /** What relative paths start from. */
  readonly cwd?: string;
  /** What is left out is discarded. */
  readonly reporter?: { readonly warn?: Warn; progress?(line: string): void };
  /** Aborting it stops the work. */
  readonly signal?: AbortSignal;
  /** Gives a further signal, and is called once all questions are answered. Till then a process may simply exit. */
  readonly cancellation?: () => AbortSignal;
}

/** All that the verbs know of their surroundings. None of them reads the environment or the working folder itself. */
export interface TemplateHost {
  readonly env: NodeJS.ProcessEnv;
  readonly cwd: string;
  readonly home: string;
  readonly configFolder: string;
  readonly warn: Warn;
  progress(line: string): void;
  signal(): AbortSignal;
  /** A user's path, from `cwd`. It stays as written where that means the same, since messages quote it. */
  locate(path: string): string;
  connect(): Promise<Engine>;
}

const discard = () => {};

export function openTemplateHost({ reporter = {}, signal, cancellation, ...options }: TemplatesOptions): TemplateHost {
  const env = { ...(options.env ?? process.env) };
  const cwd = options.cwd ? resolve(options.cwd) : workingFolder();
  const folder = configFolder(options.config, env, cwd);
  const locate = (path: string) => (path === '' || resolve(path) === resolve(cwd, path) ? path : resolve(cwd, path));
  return {
    env,
    cwd,
    home: homeFolder(env),
    configFolder: folder,
    warn: reporter.warn ?? discard,
    progress: reporter.progress ?? discard,
    signal: () => AbortSignal.any([signal, cancellation?.()].filter((each) => each !== undefined)),
    locate,
    async connect() {
      const { connect } = await import('../../clients/docker/engine.ts');
      const { resolveContext } = await import('../../clients/docker/target.ts');
      const [tlscacert, tlscert, tlskey] = [options.tlscacert, options.tlscert, options.tlskey].map(
        (file) => file && locate(file),
      );
      return connect(resolveContext({ ...options, config: folder, tlscacert, tlscert, tlskey }, env).endpoint);
    },
  };
}

/** If the folder has been removed, only a command that goes on to use it should fail. */
function workingFolder(): string {
  try {
    return process.cwd();
  } catch {
    return '.';
  }
}
