import type { Warn } from '../../../base/errors.ts';
import type { Engine } from '../../../clients/docker/engine.ts';
import type { TemplateContext } from '../../../templating/interpolate/context.ts';

/** What the steps of one scaffolding share. */
export interface Workshop {
  readonly configFolder: string;
  /** Whether a template's container has a network. */
  readonly network: boolean;
  readonly signal: AbortSignal;
  readonly warn: Warn;
  progress(line: string): void;
  /** Connects on first use, so that templates that need no engine work without one. */
  engine(): Promise<Engine>;
}

/** The generation of one service. */
export interface Job {
  readonly name: string;
  readonly context: TemplateContext;
  /** Where its files go. It exists, and is empty. */
  readonly output: string;
  /** A path that is free for what is made on the way. */
  readonly scratch: string;
}
