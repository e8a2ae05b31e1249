import { type Problem, StowageError, type Warn } from '../../base/errors.ts';
import type { Project } from '../../compose/model.ts';
import type { AppPackage } from '../package.ts';

export interface TranslateOptions {
  /** By default the application's name. */
  readonly installation?: string;
  /** Without it the objects name no namespace. */
  readonly namespace?: string;
  readonly warn: Warn;
}

/** An install into an empty cluster. */
export interface TrialInstall {
  readonly installation: string;
  suppliedSecret(key: string): Buffer | undefined;
  readonly warn: Warn;
}

/** Stands for a credential in a trial. */
export const SOME_SECRET = Buffer.from('secret');

/** What can be done with a rendered package for one orchestrator, without a cluster. */
export interface Translator {
  /** All that the translation or the orchestrator would refuse. It warns of what they would ignore. */
  refusals(app: AppPackage, project: Project, trial: TrialInstall): Problem[];
  /** The text that the orchestrator's own tool deploys. */
  print(app: AppPackage, project: Project, format: 'yaml' | 'json', options: TranslateOptions): string;
}

/** What a step throws, so that it can be reported together with the problems of other steps. */
export function problemsOf(step: () => unknown): readonly Problem[] {
  try {
    step();
    return [];
  } catch (error) {
    if (error instanceof StowageError) return error.problems;
    throw error;
  }
}
