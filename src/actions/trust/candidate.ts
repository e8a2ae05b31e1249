import type { Relocation } from '../../cnab/action/relocation.ts';
import type { StoreEntry } from '../../cnab/bundle/store.ts';
import { formatReference, type Reference, tryParseReference } from '../../compose/images/reference.ts';

/** A bundle as a store or a claim has it. None of what it says is believed. */
export interface Candidate extends StoreEntry {
  readonly reference?: string;
}

/** The repository that a bundle came from, unless it was loaded or built here and only has such a name. */
export function publishedAt(source: { readonly reference?: string; readonly relocation?: Relocation }) {
  const reference = tryParseReference(source.reference ?? '');
  if (!reference) return undefined;
  const origin: Reference = { registry: reference.registry, repository: reference.repository };
  const prefix = `${formatReference(origin)}@`;
  return Object.values(source.relocation ?? {}).some((image) => image.startsWith(prefix)) ? origin : undefined;
}
