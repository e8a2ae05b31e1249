import { StowageError } from '../../base/errors.ts';
import { remove, type UninstallOptions } from '../deploy/remove.ts';
import type { Host } from '../host.ts';
import type { Revision } from '../records/history.ts';
import { exclusively } from '../recovery/lock-installation.ts';

export type { UninstallOptions };

export async function uninstall(host: Host, installation: string, options: UninstallOptions): Promise<Revision> {
  if (options.forget && options.volumes) {
    throw new StowageError('--forget removes nothing, so it does not go with --volumes', { code: 'invalid-value' });
  }
  const force = options.force || options.forget;
  const work = (locked: Host) => remove(locked, installation, { ...options, force });
  return exclusively(host, installation, 'uninstall', work, { force });
}
