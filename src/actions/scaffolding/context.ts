import type { Warn } from '../../base/errors.ts';
import type { DockerContext } from '../../clients/docker/context.ts';
import type { Engine } from '../../clients/docker/engine.ts';
import type { TemplateContext } from '../../templating/interpolate/context.ts';

/** What the steps of one scaffolding share. */
export interface ScaffoldContext {
  readonly configFolder: string;
  readonly env: NodeJS.ProcessEnv;
  readonly cwd: string;
  /** What comes before the names of the project's images. It may be empty. */
  readonly namespace: string;
  /** Whether a template's container has a network. */
  readonly network: boolean;
  /** An image or a git repository is asked for its newest version, although this machine has one. */
  readonly needsNewest?: boolean;
  readonly signal: AbortSignal;
  readonly warn: Warn;
  progress(line: string): void;
  dockerContext(): Promise<DockerContext>;
  /** Connects on first use, so that templates that need no engine work without one. */
  engine(): Promise<Engine>;
}

/** One run of a template, which writes the files of one service. */
export interface TemplateRun {
  readonly name: string;
  /** What the template sees, as /run/configuration in a container. */
  readonly configuration: TemplateContext;
  /** Where its files go. It exists, and is empty. */
  readonly output: string;
  /** An unused path, for a temporary file or folder. */
  readonly scratch: string;
}
