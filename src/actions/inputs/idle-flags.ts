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

/** The flags of a deploy that its other flags leave with no effect. */
export const idleRolloutFlags = ({ dryRun, timeout }: RolloutOptions): Problem[] =>
  ignored(dryRun && timeout, '--timeout', '--dry-run waits for nothing');

/** The same for any action. `logins` are those that were found for `--with-registry-auth`. */
export function idleAccessFlags({ claim, access, credentials }: Action, logins: object): Problem[] {
  const { bundle } = claim;
  const declared = declaredName(bundle.credentials, CREDENTIAL_NAMES.registryLogins);
  const isLocal = (access.driver ?? notesOf(claim).driver) === 'local';
  const unshared = (reason: string) => ignored(access.withRegistryAuth, '--with-registry-auth', reason);
  const ofLogins = () => {
    if (!declared) return unshared(`bundle "${bundle.name}" takes no registry logins`);
    if (credentials.has(declared)) return unshared(`the credential "${declared}" is given`);
    if (Object.values(logins).some(Boolean)) return [];
    const hint = 'Run "docker login" for the one that is private.';
    return unshared("you have no login for the registries of the bundle's images").map((each) => ({ ...each, hint }));
  };
  return [
    ...ofLogins(),
    ...ignored(access.allowDockerHostAccess && isLocal, '--allow-docker-host-access', 'the local driver runs as you'),
  ];
}

/** For an application that does not come from a registry, for the reason given. */
export const idleFetchFlags = (
  { pull, insecureRegistries }: { readonly pull?: boolean; readonly insecureRegistries?: readonly string[] },
  reason = 'the application is a file or a folder, not a reference',
): Problem[] => [
  ...ignored(pull, '--pull', reason),
  ...ignored(insecureRegistries?.length, '--insecure-registries', reason),
];
