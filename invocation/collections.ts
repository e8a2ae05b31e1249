const CALLS_AT_ONCE = 8;

/**
 * Maps with a bounded number of calls under way, started in the order of the items. After a failure it starts no
 * more, lets the others end, and throws the error of the earliest item.
 */
export async function mapBounded<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const failures = new Map<number, unknown>();
  const queue = items.entries();
  const worker = async () => {
    for (const [index, item] of queue) {
      if (failures.size > 0) return;
      try {
        results[index] = await work(item);
      } catch (error) {
        failures.set(index, error);
      }
    }
  };
  await Promise.all(Array.from({ length: CALLS_AT_ONCE }, worker));
  if (failures.size > 0) throw failures.get(Math.min(...failures.keys()));
  return results;
}

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}

/** Calls `work` once for each key, however often it is asked. */
export function memoized<Rest extends unknown[], Result>(work: (key: string, ...rest: Rest) => Result) {
  const results = new Map<string, Result>();
  return (key: string, ...rest: Rest): Result => {
    const result = results.get(key) ?? work(key, ...rest);
    results.set(key, result);
    return result;
  };
}
