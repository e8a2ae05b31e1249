import { type ForkOptions, forkPackage, forkTarget } from '../../package/fork.ts';
import { StowageError } from '../../base/errors.ts';
import { resolveSource } from '../share/source.ts';
import { packageBehind } from '../share/package.ts';
import type { Shelf, SourceOptions } from '../share/config-home.ts';

/** Writes an editable copy of the package behind a reference, and gives its path. */
export async function fork(shelf: Shelf, origin: string, name: string, options: ForkOptions & SourceOptions) {
  const target = forkTarget(name, options);
  const found = await packageBehind(shelf, await resolveSource(shelf, origin, options));
  if (!found) throw new StowageError(`${origin} is a bundle that holds no application package to fork`);
  await forkPackage(found.app, target, options);
  return target.path;
}
