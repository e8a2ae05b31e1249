import type { Warn } from '../../base/errors.ts';
import type { Service } from '../../compose/model.ts';
import type { DockerContext } from '../docker/context.ts';
import type { Engine } from '../docker/engine.ts';

export type BuildKeys = NonNullable<Service['build']>;

/** Compose's `build`, with nothing left to look up. Paths are absolute, unless the context is remote. */
export interface Build extends Omit<BuildKeys, 'context' | 'args' | 'secrets'> {
  readonly context: string;
  readonly args?: ReadonlyMap<string, string>;
  /** By the ID that the Dockerfile mounts each with. */
  readonly secrets?: ReadonlyMap<string, { readonly file: string } | { readonly value: string }>;
}

/** The engine that builds, and the user's settings for it. */
export interface BuildSite {
  readonly dockerContext: DockerContext;
  readonly engine: Engine;
  readonly configFolder: string;
  readonly env: NodeJS.ProcessEnv;
  /** What the paths in cache settings start from. */
  readonly cwd: string;
  readonly warn: Warn;
}

export interface Watch {
  readonly signal?: AbortSignal;
  /** Gets all that the build prints. `step` is the instruction, on a line that starts one. */
  onLine(line: string, step?: string): void;
}

export interface Builder {
  /** The keys that it would get wrong, and those that it only leaves out. */
  lacks(build: Build): { readonly needed: readonly string[]; readonly ignored: readonly string[] };
  /** The lines of a failed build's log that are from the step that failed. */
  failedStepIn(log: readonly string[]): readonly string[];
  /** Puts the image on the engine under its `tags`. Throws the builder's own words. */
  run(build: Build, watch: Watch): Promise<unknown>;
}
