import { deploy } from '../deploy/deploy.ts';
import { restoring, warnOfCredentials } from '../deploy/rollback-request.ts';
import { namedRevision, previousRevision } from '../deploy/rollback-revision.ts';
import type { Host } from '../host.ts';
import { type CredentialOptions, givenCredentials } from '../inputs/credentials.ts';
import type { RolloutOptions } from '../inputs/per-action.ts';
import { requireInstallation } from '../records/state.ts';

export interface RollbackOptions extends CredentialOptions, RolloutOptions {
  /** A revision or a claim that `history` lists, or its start. By default the last good one before the present state. */
  readonly revision?: string;
}

/** Restores an earlier bundle with its values, as a new claim. */
export async function rollback(host: Host, installation: string, options: RollbackOptions): Promise<void> {
  const ask = async () => {
    const state = await requireInstallation(host, installation);
    const claim = await (options.revision === undefined
      ? previousRevision(host, installation)
      : namedRevision(host, installation, options.revision));
    const { bundle, revision } = claim;
    const given = await givenCredentials(bundle, options, { host, action: 'upgrade' });
    const doing = options.dryRun ? 'Would roll' : 'Rolling';
    host.reporter.progress(
      `${doing} "${installation}" back to revision ${revision}: ${bundle.name} (${bundle.version})`,
    );
    await warnOfCredentials(host, claim, [...given.keys()]);
    return { ...restoring(claim, state), given };
  };
  await deploy(host, { installation, command: 'rollback' }, ask, options);
}
