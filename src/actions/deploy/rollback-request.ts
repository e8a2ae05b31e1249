import { own } from '../../base/json/value.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import type { Host } from '../host.ts';
import { notesOf } from '../records/notes.ts';
import type { InstallationState } from '../records/state.ts';
import type { DeployRequest } from './draft.ts';

/** CNAB has no rollback: it is an upgrade to the bundle and the values of an earlier claim. */
export function restoring(revision: Claim, state: InstallationState): DeployRequest {
  const { installation, bundle, bundleReference: reference } = revision;
  return { action: 'upgrade', installation, source: { bundle, reference }, state, basis: revision, restoring: true };
}

/** Credentials are never stored. Says which ones were given anew after a revision, other than those in `replaced`. */
export async function warnOfCredentials(host: Host, revision: Claim, replaced: readonly string[] = []): Promise<void> {
  const { installation, id, bundle } = revision;
  const ids = await host.claims.listClaims(installation);
  const names = new Set<string>();
  for (const later of ids.slice(ids.indexOf(id) + 1)) {
    for (const name of notesOf(await host.claims.readClaim(installation, later)).credentials ?? []) names.add(name);
  }
  for (const name of names) {
    if (!own(bundle.credentials, name) || replaced.includes(name)) continue;
    host.reporter.warn({
      message: `the credential "${name}" was given after revision ${revision.revision}, and no earlier value is stored`,
      hint: `If it changed, restore it afterwards with "docker-app upgrade ${installation} --credential-file ${name}=PATH".`,
    });
  }
}
