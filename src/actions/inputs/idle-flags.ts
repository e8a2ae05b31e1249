import type { Problem } from '../../base/errors.ts';
import type { Credentials } from '../../cnab/action/operation.ts';
import { CREDENTIAL_NAMES, declaredName } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { notesOf } from '../store/notes.ts';
import type { AccessOptions } from './credentials.ts';
import type { RolloutOptions } from './per-action.ts';

interface Action {
  readonly claim: Claim;
  readonly access: AccessOptions;
  readonly credentials: Credentials;
}

const ignored = (isIdle: unknown, flag: string, reason: string): Problem[] =>
  isIdle ? [{ message: `${flag} is ignored, as ${reason}` }] : [];

/** The flags of a deploy that the other flags, or the bundle, leave with no effect. */
export function idleFlags({ claim, access, credentials }: Action, rollout: RolloutOptions): Problem[] {
  const { bundle } = claim;
  const logins = declaredName(bundle.credentials, CREDENTIAL_NAMES.registryLogins);
  const isLocal = (access.driver ?? notesOf(claim).driver) === 'local';
  const noLogins = logins ? `the credential "${logins}" is given` : `bundle "${bundle.name}" takes no registry logins`;
  return [
    ...ignored(rollout.dryRun && rollout.timeout, '--timeout', '--dry-run waits for nothing'),
    ...ignored(access.withRegistryAuth && (!logins || credentials.has(logins)), '--with-registry-auth', noLogins),
    ...ignored(access.allowDockerHostAccess && isLocal, '--allow-docker-host-access', 'the local driver runs as you'),
  ];
}

/** For an application that was found as a file or a folder. */
export const idleFetchFlags = ({ pull }: { readonly pull?: boolean }): Problem[] =>
  ignored(pull, '--pull', 'the application is a file or a folder, not a reference');
