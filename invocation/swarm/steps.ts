import { StowageError } from '../../src/base/errors.ts';
import { engineMessage } from '../../src/clients/docker/engine.ts';
import { mapBounded } from '../collections.ts';
import type { Resource } from '../plan.ts';
import type { Swarm } from './manager.ts';

const PROGRESS = { create: 'Creating', update: 'Updating', remove: 'Removing' };

/** A line is printed as its call starts, and calls start in order. */
export function each<Item extends Resource & { readonly id?: string }, Result>(
  { print }: Swarm,
  verb: keyof typeof PROGRESS,
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  return mapBounded(items, (item) => {
    print(`${PROGRESS[verb]} ${item.kind} ${item.name}${verb === 'update' ? ` (id: ${item.id})` : ''}`);
    return work(item).catch(failure(verb, item));
  });
}

export function failure(verb: string, { kind, name }: Resource): (cause: unknown) => never {
  return (cause) => {
    throw new StowageError(`cannot ${verb} ${kind} ${name}: ${engineMessage(cause)}`, { cause });
  };
}

export function only<Item extends Resource, const Kind extends string>(kind: Kind, items: readonly Item[]) {
  return items.filter((item): item is Extract<Item, { kind: Kind }> => item.kind === kind);
}
