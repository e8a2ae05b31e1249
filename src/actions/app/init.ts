import { StowageError } from '../../base/errors.ts';
import { initPackage } from '../../package/init/init.ts';
import { refreshPackage } from '../../package/init/refresh.ts';
import type { BaseHost } from '../host.ts';

export interface InitAppOptions {
  /** Where to create the package, and to look for a Compose file. By default it is the working folder. */
  readonly folder?: string;
  /** With several, each is merged over those before it. By default they are those that `docker compose` would read. */
  readonly composeFile?: string | readonly string[];
  /** They are read instead of `.env`. Later ones win. */
  readonly envFiles?: readonly string[];
  /** The profiles that are on by default. Without it, those in `COMPOSE_PROFILES`. */
  readonly profiles?: readonly string[];
  readonly description?: string;
  /** Each is `name` or `name:email`. By default it is the current user. */
  readonly maintainers?: readonly string[];
  readonly singleFile?: boolean;
  /** Bring the package of this name up to its project. Its metadata and its defaults stay. */
  readonly refresh?: boolean;
  /** With `refresh`: also replace what was edited in the package. */
  readonly force?: boolean;
}

/** Creates a package, from a Compose project if there is one. */
export async function init(
  { reporter, locate, env }: BaseHost,
  name: string,
  { folder = '.', ...options }: InitAppOptions,
) {
  const composeFile = [options.composeFile ?? []].flat().map(locate);
  const paths = { composeFile, envFiles: options.envFiles?.map(locate), folder: locate(folder) };
  checkFlags(options);
  if (options.refresh) return refreshPackage(name, { ...options, ...paths, env, warn: reporter.warn });
  const created = await initPackage(name, { ...options, ...paths, env, warn: reporter.warn });
  for (const attachment of created.attachments) reporter.progress(`Attached ${attachment}`);
  return created;
}

function checkFlags({ refresh, force, description, maintainers, singleFile }: InitAppOptions): void {
  if (force && !refresh) throw new StowageError('--force is for --refresh', { code: 'invalid-value' });
  if (!refresh || !(description !== undefined || maintainers || singleFile)) return;
  throw new StowageError('--refresh keeps the metadata and the form of a package', {
    code: 'invalid-value',
    hint: 'Edit the metadata, or use "docker-app merge".',
  });
}
