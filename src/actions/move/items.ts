import { StowageError } from '../../base/errors.ts';
import type { Backend, ItemType } from '../../cnab/claims/backend.ts';

type Item = readonly [type: ItemType, group: string, key: string];

/** Everything that is filed under a claim, outputs before their result. */
async function itemsUnder(backend: Backend, claimId: string): Promise<Item[]> {
  const items: Item[] = [];
  for (const resultId of (await backend.list('results', claimId)).sort()) {
    for (const key of await backend.list('outputs', resultId)) items.push(['outputs', resultId, key]);
    items.push(['results', claimId, resultId]);
  }
  return items;
}

/**
 * An installation's items in the order of a copy. The claims come last, newest first, so that half a copy never shows
 * an old revision as the deployed one. In reverse, the same holds for half a removal.
 */
export async function itemsOf(backend: Backend, name: string, claimIds: readonly string[]): Promise<Item[]> {
  const items: Item[] = [['installations', '', name]];
  for (const id of claimIds) items.push(...(await itemsUnder(backend, id)));
  return [...items, ...claimIds.toReversed().map((id): Item => ['claims', name, id])];
}

/** Copies bytes as they are, so secrets stay encrypted and no key is needed. */
export async function copyItems(from: Backend, to: Backend, items: readonly Item[]): Promise<void> {
  for (const item of items) {
    const data = await from.read(...item);
    if (data && !(await to.read(...item))?.equals(data)) await to.write(...item, data);
  }
}

export async function verifyItems(from: Backend, to: Backend, items: readonly Item[]): Promise<void> {
  for (const item of items) {
    const data = await from.read(...item);
    if (!data || (await to.read(...item))?.equals(data)) continue;
    throw new StowageError(`${to.locate(...item)} is not what was copied from ${from.locate(...item)}`, {
      hint: 'Nothing was deleted. Run the move again.',
    });
  }
}

export async function deleteItems(backend: Backend, items: readonly Item[]): Promise<void> {
  for (const item of items.toReversed()) await backend.delete(...item);
}
