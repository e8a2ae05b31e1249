import type { Warn } from '../../base/errors.ts';
import { homeFolder } from '../../clients/docker/config.ts';
import type { DockerContext } from '../../clients/docker/context.ts';
import type { Engine } from '../../clients/docker/engine.ts';
import type { ConnectionFlags } from '../../clients/docker/target.ts';
import { connectionIn, type Environment, type EnvironmentOptions, readEnvironment } from '../environment.ts';

/** The Docker CLI's flags say where the preferences are, and which engine to use should one be needed. */
export interface TemplatesOptions extends ConnectionFlags, EnvironmentOptions {
  /** What is left out is discarded. */
  readonly reporter?: { readonly warn?: Warn; progress?(line: string): void };
  /** Aborting it stops the work. */
  readonly signal?: AbortSignal;
  /** Gives a further signal, and is called once all questions are answered. Till then a process may simply exit. */
  readonly cancellation?: () => AbortSignal;
}

/** All that the verbs know of their surroundings. */
export interface TemplateHost extends Environment {
  readonly home: string;
  readonly warn: Warn;
  progress(line: string): void;
  signal(): AbortSignal;
  dockerContext(): Promise<DockerContext>;
  connect(): Promise<Engine>;
}

const discard = () => {};

export function openTemplateHost({ reporter = {}, signal, cancellation, ...options }: TemplatesOptions): TemplateHost {
  const environment = readEnvironment(options);
  async function dockerContext() {
    const { resolveContext } = await import('../../clients/docker/target.ts');
    return resolveContext(connectionIn(environment, options), environment.env);
  }
  return {
    ...environment,
    dockerContext,
    home: homeFolder(environment.env),
    warn: reporter.warn ?? discard,
    progress: reporter.progress ?? discard,
    signal: () => AbortSignal.any([signal, cancellation?.()].filter((each) => each !== undefined)),
    async connect() {
      const { connect } = await import('../../clients/docker/engine.ts');
      return connect((await dockerContext()).endpoint);
    },
  };
}
