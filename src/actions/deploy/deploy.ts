import type { Host } from '../host.ts';
import type { CredentialOptions } from '../inputs/credentials.ts';
import type { KeepOptions } from '../inputs/kept-values.ts';
import type { RolloutOptions } from '../inputs/per-action.ts';
import type { RelocationOptions } from '../inputs/relocation.ts';
import type { ValueOptions } from '../inputs/values.ts';
import { checkWhereabouts } from '../records/other-store.ts';
import { exclusively } from '../recovery/exclusive.ts';
import type { SourceOptions } from '../share/config-home.ts';
import { rollOutAtomically } from './atomic.ts';
import { type DeployRequest, draftClaim } from './draft.ts';
import { preview } from './preview.ts';
import { rollOut } from './rollout.ts';

export interface DeployOptions
  extends ValueOptions,
    KeepOptions,
    CredentialOptions,
    RelocationOptions,
    SourceOptions,
    RolloutOptions {
  /** Wait, and on a failure roll an upgrade back or uninstall an install. */
  readonly atomic?: boolean;
}

/** What install, upgrade and rollback share. `ask` reads the records, so it is called once the lock is held. */
export async function deploy(
  host: Host,
  { installation, command }: { readonly installation: string; readonly command: string },
  ask: () => Promise<DeployRequest>,
  options: DeployOptions,
): Promise<void> {
  if (options.dryRun) {
    await checkWhereabouts(host, installation, command);
    return void (await preview(host, await ask(), options));
  }
  await exclusively(host, installation, command, async () => {
    const request = await ask();
    const draft = await draftClaim(host, request, options);
    if (options.atomic) return rollOutAtomically(host, request.state, draft, options);
    const { error } = await rollOut(host, draft, options);
    if (error) throw error;
  });
}
