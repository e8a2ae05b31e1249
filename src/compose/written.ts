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

const WORDY_KEYS = new Set<unknown>([
  'command',
  'container_name',
  'domainname',
  'entrypoint',
  'environment',
  'hostname',
  'image',
  'links',
]);

/** Whether any text can stand at a key, and may name a host or a port. An env file has no path. */
export const holdsWords = (path: KeyPath | undefined): boolean =>
  !path ||
  (path[0] === 'configs' && path[2] === 'content') ||
  (path[0] === 'services' && (WORDY_KEYS.has(path[2]) || path[3] === 'test' || path[4] === 'aliases'));

export function unlessRefused<Loaded>(load: () => Loaded): Loaded | undefined {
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
