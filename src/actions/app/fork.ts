import { StowageError } from '../../base/errors.ts';
import { type ForkOptions, forkPackage, forkTarget } from '../../package/fork.ts';
import type { ConfigHome, SourceOptions } from '../share/config-home.ts';
import { packageBehind } from '../share/package.ts';
import { resolveSource } from '../share/source.ts';

/** Writes an editable copy of the package behind a reference, and gives its path. */
export async function fork(home: ConfigHome, origin: string, name: string, options: ForkOptions & SourceOptions) {
  const target = forkTarget(name, options);
  const found = await packageBehind(home, await resolveSource(home, origin, options));
  if (!found) throw new StowageError(`${origin} is a bundle that holds no application package to fork`);
  await forkPackage(found.app, target, options);
  return target.path;
}
