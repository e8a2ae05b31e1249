import { rollOutAtomically } from './atomic.ts';
import type { CredentialOptions } from './credentials.ts';
import { type Deploy, draftClaim } from './draft.ts';
import { exclusively } from './exclusive.ts';
import type { Host } from './host.ts';
import type { KeepOptions } from './kept-values.ts';
import type { RolloutOptions } from './per-action.ts';
import { preview } from './preview.ts';
import type { RelocationOptions } from './relocation.ts';
import { rollOut } from './rollout.ts';
import type { SourceOptions } from './share/shelf.ts';
import { checkWhereabouts } from './team/whereabouts.ts';
import type { ValueOptions } from './values.ts';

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
  ask: () => Promise<Deploy>,
  options: DeployOptions,
): Promise<void> {
  if (options.dryRun) {
    await checkWhereabouts(host, installation, command);
    return void (await preview(host, await ask(), options));
  }
  await exclusively(host, installation, command, async () => {
    const request = await ask();
    const draft = await draftClaim(host, request, options);
    if (options.atomic) return rollOutAtomically(host, request.standing, draft, options);
    const { error } = await rollOut(host, draft, options);
    if (error) throw error;
  });
}
