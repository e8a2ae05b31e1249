import { type ForkOptions, forkPackage, forkTarget } from '../../app/fork.ts';
import { StowageError } from '../../errors.ts';
import { resolveSource } from '../source.ts';
import { packageBehind } from './package.ts';
import type { Shelf, SourceOptions } from './shelf.ts';

/** Writes an editable copy of the package behind a reference, and gives its path. */
export async function fork(shelf: Shelf, origin: string, name: string, options: ForkOptions & SourceOptions) {
  const target = forkTarget(name, options);
  const found = await packageBehind(shelf, await resolveSource(shelf, origin, options));
  if (!found) throw new StowageError(`${origin} is a bundle that holds no application package to fork`);
  await forkPackage(found.app, target, options);
  return target.path;
}
