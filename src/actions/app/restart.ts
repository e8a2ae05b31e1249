import { recordOperation } from '../../cnab/action/run.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { RESTART } from '../../package/installer/built-ins.ts';
import { checkServiceNames } from '../../package/installer/operating.ts';
import type { Host } from '../host.ts';
import type { CredentialOptions } from '../inputs/credentials.ts';
import { checkTimeout, type RolloutOptions } from '../inputs/per-action.ts';
import { prepare } from '../installer/prepare.ts';
import { draftOperating, serviceList } from '../operate/action.ts';
import { newestFirst, type Revision, revisionOf } from '../records/history.ts';
import { receiptOf } from '../records/receipts.ts';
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
    await checkNames(host, state.current, services);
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

/** A slip of the finger should leave no failed action in the history. With no receipt, only the installer can tell. */
async function checkNames(host: Host, { id, installation }: Claim, names: readonly string[] = []): Promise<void> {
  if (names.length === 0) return;
  // An upgrade that failed since may have added services.
  const known: string[] = [];
  for await (const recorded of newestFirst(host, installation)) {
    const keys = Object.keys((await receiptOf(host, recorded))?.images ?? {});
    known.push(...keys);
    if (recorded.claim.id === id) return keys.length > 0 ? checkServiceNames(installation, names, known) : undefined;
  }
}
