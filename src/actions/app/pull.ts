import { formatReference, parseReference } from '../../compose/images/reference.ts';
import type { BaseHost } from '../host.ts';
import type { Transferred } from '../share/copy.ts';
import { fetchEntry } from '../share/fetch.ts';
import type { FetchOptions } from '../share/registries.ts';

export type PullOptions = Omit<FetchOptions, 'pull'>;

/** Keeps a registry's bundle and its package on this machine. Its images stay where they are. */
export async function pull(host: BaseHost, argument: string, options: PullOptions = {}): Promise<Transferred> {
  const reference = parseReference(argument);
  const { entry, about } = await fetchEntry(host, reference, options);
  return { reference: formatReference(reference), digest: entry.digest, name: about.name, version: about.version };
}
