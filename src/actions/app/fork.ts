import { StowageError } from '../../base/errors.ts';
import { type ForkOptions, forkPackage, forkTarget } from '../../package/fork.ts';
import { withListedFiles } from '../../package/load.ts';
import type { BaseHost } from '../host.ts';
import type { FetchOptions } from '../share/registries.ts';
import { packageBehind, resolveSource } from '../share/source.ts';

export interface ForkAppOptions extends ForkOptions, FetchOptions {}

/** Writes an editable copy of the package behind a reference. */
export async function fork(host: BaseHost, origin: string, name: string, options: ForkAppOptions) {
  const target = forkTarget(name, { ...options, folder: host.locate(options.folder ?? '.') });
  const found = await packageBehind(host, await resolveSource(host, origin, { ...options, isShared: true }));
  if (!found) throw new StowageError(`${origin} is a bundle that holds no application package to fork`);
  await forkPackage(await withListedFiles(found.app), target, options);
  return { path: target.path };
}
