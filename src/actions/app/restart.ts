import { recordOperation } from '../../cnab/action/run.ts';
import { RESTART } from '../../package/installer/built-ins.ts';
import type { Host } from '../host.ts';
import type { CredentialOptions } from '../inputs/credentials.ts';
import { checkTimeout, type RolloutOptions } from '../inputs/per-action.ts';
import { prepare } from '../installer/prepare.ts';
import { draftOperating, serviceList } from '../operate/action.ts';
import { type Revision, revisionOf } from '../records/history.ts';
import { requireInstallation } from '../records/state.ts';
import { exclusively } from '../recovery/lock-installation.ts';

export interface RestartOptions extends CredentialOptions, Pick<RolloutOptions, 'timeout' | 'color'> {
  /** By their keys in the Compose file. By default it is all but the jobs, and what has ended. */
  readonly services?: readonly string[];
  readonly signal?: AbortSignal;
}

/** Replaces the services' containers, and waits until they are healthy. It is recorded under the present revision. */
export function restart(unlocked: Host, installation: string, options: RestartOptions): Promise<Revision> {
  checkTimeout(options);
  const { services, timeout, color = false } = options;
  const values = {
    services: serviceList(services),
    timeout: { value: timeout ?? '5m', flag: timeout !== undefined && '--timeout' },
    color: { value: color },
  };
  return exclusively(unlocked, installation, 'restart', async (host) => {
    const state = await requireInstallation(host, installation);
    const pending = await draftOperating(
      host,
      state,
      { action: RESTART, ability: 'restart its services', values },
      options,
    );
    const { operation, execution } = await prepare(host, pending);
    await recordOperation(host.claims, pending.claim, operation, execution);
    return revisionOf(pending.claim);
  });
}
