import { StowageError } from '../../base/errors.ts';
import { tryParseReference } from '../../compose/images/reference.ts';
import type { Environment } from '../environment.ts';
import type { VerifyOptions } from '../verify-options.ts';
import { keysIn, readPolicy, ruleFor } from './policy.ts';

/** That one of some keys has signed a bundle. */
export interface Demand {
  readonly keyFiles: readonly string[];
  /** What a user can do if it is not met. */
  readonly wayOn: string;
}

export const untrusted = (message: string, hint: string) => new StowageError(message, { code: 'untrusted', hint });

const OVERRIDE = 'add --allow-unverified to go on unchecked';

/**
 * What the flags or the policy demand of the bundle under a reference, or with none, of a file or folder. Throws if no
 * signature could satisfy them. Whoever can write a cluster's records can also change the reference in them, so there a
 * reference cannot excuse a bundle from having a signature.
 */
export function demandFor(
  { configFolder, locate }: Environment,
  name: string | undefined,
  { verifyKeys, allowUnverified }: VerifyOptions,
  isInCluster = false,
): Demand | undefined {
  const reference = name === undefined ? undefined : tryParseReference(name);
  const local = 'the application is from a file or a folder, which has no signature';
  if (verifyKeys) {
    if (allowUnverified || verifyKeys.length === 0) {
      const fault = allowUnverified ? 'does not go with --allow-unverified' : 'needs a key';
      throw new StowageError(`--verify-key ${fault}`, { code: 'invalid-value' });
    }
    if (!reference) throw untrusted(local, 'Name a reference, or leave out --verify-key.');
    const keyFiles = verifyKeys.map(locate);
    return { keyFiles, wayOn: 'Check the key, or ask the publisher to sign it with "docker-app sign".' };
  }
  const policy = allowUnverified ? undefined : readPolicy(configFolder);
  if (!policy) return undefined;
  const { file } = policy;
  if (!reference && policy.local === 'reject') {
    throw untrusted(local, `Set "local": "accept" in ${file}, or ${OVERRIDE}.`);
  }
  const rule = reference ? ruleFor(policy, reference) : 'accept';
  if (rule === 'reject') {
    throw untrusted(`the trust policy rejects ${name}`, `Give it a key in ${file}, or ${OVERRIDE}.`);
  }
  if (rule !== 'accept') return { keyFiles: rule, wayOn: `See ${file}, or ${OVERRIDE}.` };
  if (!isInCluster || policy.clusterStore === 'accept') return undefined;

  const wayOn = `Others can write a cluster's records, so its bundles must be signed. Set "clusterStore": "accept" in ${file}, or ${OVERRIDE}.`;
  if (!reference) throw untrusted(local, wayOn);
  return { keyFiles: keysIn(policy), wayOn };
}
