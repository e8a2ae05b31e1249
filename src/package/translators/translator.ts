import type { Warn } from '../../base/errors.ts';
import type { Project } from '../../compose/model.ts';
import type { AppPackage } from '../package.ts';

export interface TranslateOptions {
  /** By default the application's name. */
  readonly installation?: string;
  /** Without it the objects name no namespace. */
  readonly namespace?: string;
  readonly warn: Warn;
}

/** What can be done with a rendered package for one orchestrator, without a cluster. */
export interface Translator {
  /** Warns of what the orchestrator would ignore, and may throw for what it would refuse. */
  check(app: AppPackage, project: Project, options: TranslateOptions): void;
  /** The text that the orchestrator's own tool deploys. */
  print(app: AppPackage, project: Project, format: 'yaml' | 'json', options: TranslateOptions): string;
}
