import { StowageError } from '../base/errors.ts';
import type { KeyPath, Project } from './model.ts';
import { maskBraces, unmaskBraces } from './variables/braces.ts';

/**
 * Tells the braces that the files wrote from those that parameters gave. A value goes through substitution, env files,
 * short syntax and merging, so the project is loaded again with masked parameters, and the two are compared.
 * That is done only when somebody asks.
 */
export function writtenBy(loadMasked: () => object): Project['asWritten'] {
  let masked: { readonly project?: object } | undefined;
  return (path, text) => {
    masked ??= { project: unlessRefused(loadMasked) };
    const twin = valueAt(masked.project, path);
    // Where the two loads part ways, a parameter decided it, so no brace counts as written.
    return typeof twin === 'string' && unmaskBraces(twin) === unmaskBraces(text) ? twin : maskBraces(text);
  };
}

function unlessRefused(load: () => object): object | undefined {
  try {
    return load();
  } catch (error) {
    if (error instanceof StowageError) return undefined;
    throw error;
  }
}

function valueAt(root: unknown, path: KeyPath): unknown {
  return path.reduce((value, key) => {
    if (value instanceof Map) return value.get(key) ?? value.get(maskBraces(String(key)));
    return typeof value === 'object' && value !== null ? Reflect.get(value, key) : undefined;
  }, root);
}
