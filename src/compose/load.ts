import { StowageError } from '../errors.ts';
import type { SourceText } from '../yaml/tree.ts';
import type { Project } from './model.ts';
import type { LoadOptions } from './options.ts';

export type { LoadOptions, ReadFile, Variable, VariableValue } from './options.ts';

/** Reads a Compose file into the model. Throws one error that holds every problem found. */
export function loadCompose(source: SourceText, _options: LoadOptions): Project {
  throw new StowageError('Compose files cannot be loaded yet', { place: { file: source.file } });
}
