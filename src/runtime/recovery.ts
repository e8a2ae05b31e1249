import type { Claim } from '../claims/claim.ts';
import type { Host } from './host.ts';

/** For commands that only read: settles an action whose process died, and tells whether it recorded a result. */
export async function settleInterrupted(_host: Host, _name: string): Promise<boolean> {
  return false;
}

/**
 * Wrap every run of an installer's container in this, above all one that leaves no claim, such as `status`.
 * If this process dies meanwhile, the next command finds the container and removes it.
 */
export async function attending<T>(_host: Host, _claim: Claim, work: () => Promise<T>): Promise<T> {
  return work();
}
