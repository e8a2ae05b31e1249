import { RECEIPT_OUTPUT } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { LOGS_OUTPUT, type Output } from '../../cnab/claims/output.ts';
import type { Result } from '../../cnab/claims/result.ts';
import type { Host } from '../host.ts';
import { notesOf } from '../store/notes.ts';
import { isDeployment, isRemoval } from './state.ts';

/** One recorded action, with its results from the oldest to the newest. */
export interface RecordedAction {
  readonly claim: Claim;
  readonly results: readonly Result[];
}

/** What an action was asked to do. It holds no value of a parameter or an output, and so no secret. */
export interface Revision {
  readonly installation: string;
  /** Of its claim. */
  readonly id: string;
  readonly revision: string;
  readonly action: string;
  /** The revision that this upgrade rolled back to. */
  readonly restores?: string;
  readonly application: string;
  readonly version: string;
  readonly reference?: string;
  /** Of the bundle's index, if it came from a reference. */
  readonly digest?: string;
  /** The fingerprint of the key whose signature was verified when the bundle was deployed. */
  readonly signedBy?: string;
}

export function revisionOf(claim: Claim): Revision {
  const { installation, id, revision, action, bundle, bundleReference: reference } = claim;
  const restores = isDeployment(claim) ? notesOf(claim).restores : undefined;
  const { digest, signedBy } = notesOf(claim);
  const { name: application, version } = bundle;
  return { installation, id, revision, action, restores, application, version, reference, digest, signedBy };
}

/** Reads an installation's actions one by one, so that whoever stops early meets no older record. */
export async function* newestFirst(host: Host, installation: string): AsyncGenerator<RecordedAction> {
  for (const id of (await host.claims.listClaims(installation)).reverse()) yield readAction(host, installation, id);
}

export async function readAction({ claims }: Host, installation: string, id: string): Promise<RecordedAction> {
  const [claim, results] = await Promise.all([claims.readClaim(installation, id), claims.readAllResults(id)]);
  return { claim, results };
}

/** `logs` and `history` show these, and they are not among the application's outputs. */
export const isBookkeeping = (output: string): boolean => output === LOGS_OUTPUT || output === RECEIPT_OUTPUT;

interface OutputSearch {
  /** The search ends when it has these, and reads no older record. */
  readonly only?: readonly string[];
  readonly evenIfRemoved?: boolean;
}

/**
 * The newest value of each output, failed actions included. An uninstall ends the search, so that nothing of an earlier
 * installation reaches a new one of its name. With `evenIfRemoved`, one that is the newest action does not.
 */
export async function lastOutputs(host: Host, installation: string, { only, evenIfRemoved = false }: OutputSearch) {
  const outputs = new Map<string, Output>();
  let passesRemoval = evenIfRemoved;
  for await (const { claim, results } of newestFirst(host, installation)) {
    if (isRemoval(claim, results.at(-1)) && !passesRemoval) break;
    passesRemoval = false;
    for (const result of results.toReversed()) {
      for (const name of await host.claims.listOutputs(result.id)) {
        if (isBookkeeping(name) || outputs.has(name) || only?.includes(name) === false) continue;
        outputs.set(name, await host.claims.readOutput(claim, result, name));
      }
    }
    if (only?.every((name) => outputs.has(name))) break;
  }
  return outputs;
}
