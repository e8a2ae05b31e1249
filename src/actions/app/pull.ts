import { formatReference, parseReference } from '../../compose/images/reference.ts';
import type { BaseHost } from '../host.ts';
import type { Transferred } from '../share/copy.ts';
import { fetchEntry } from '../share/fetch.ts';
import type { FetchOptions } from '../share/registries.ts';
import { demandFor } from '../trust/demand.ts';

export type PullOptions = Omit<FetchOptions, 'pull'>;

/** Keeps a registry's bundle, its package and its signatures on this machine. Its images stay where they are. */
export async function pull(host: BaseHost, argument: string, options: PullOptions = {}): Promise<Transferred> {
  const reference = parseReference(argument);
  const name = formatReference(reference);
  const scrutiny = { demand: demandFor(host, name, options), keepsSignatures: true };
  const { entry, about, signedBy } = await fetchEntry(host, reference, options, scrutiny);
  return { reference: name, digest: entry.digest, name: about.name, version: about.version, signedBy };
}
