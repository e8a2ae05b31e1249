import { StowageError } from '../../base/errors.ts';
import { checkUnused } from '../deploy/dependencies/in-use.ts';
import { remove, type UninstallOptions } from '../deploy/remove.ts';
import type { Host } from '../host.ts';
import { installedDependencies } from '../records/dependencies.ts';
import type { Revision } from '../records/history.ts';
import { exclusively } from '../recovery/lock-installation.ts';

export type { UninstallOptions };

export async function uninstall(host: Host, installation: string, options: UninstallOptions): Promise<Revision> {
  if (options.forget && options.volumes) {
    throw new StowageError('--forget removes nothing, so it does not go with --volumes', { code: 'invalid-value' });
  }
  const force = options.force || options.forget;
  const work = async (locked: Host) => {
    if (!force) await checkUnused(locked, installation);
    const dependencies = await installedDependencies(locked, installation, { force, evenIfRemoved: options.volumes });
    if (dependencies.length === 0) return remove(locked, installation, { ...options, force });
    const { removeWithDependencies } = await import('../deploy/dependencies/remove.ts');
    return removeWithDependencies(locked, installation, { ...options, force });
  };
  return exclusively(host, installation, 'uninstall', work, { force });
}
