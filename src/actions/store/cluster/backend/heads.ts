import type { Head, ItemAddress } from './item.ts';

/** The heads of all items at one moment, with what this process has written since. */
export class Heads {
  readonly #byType = new Map<string, Map<string, Map<string, Head>>>();

  add(head: Head): void {
    const groups = this.#byType.get(head.type) ?? new Map<string, Map<string, Head>>();
    this.#byType.set(head.type, groups);
    groups.set(head.group, (groups.get(head.group) ?? new Map<string, Head>()).set(head.object.name, head));
  }

  remove({ type, group, object }: Head): void {
    this.#byType.get(type)?.get(group)?.delete(object.name);
  }

  all(): Head[] {
    return [...this.#byType.values()].flatMap((groups) => [...groups.values()].flatMap((heads) => [...heads.values()]));
  }

  keys(type: string, group: string): string[] {
    return [...new Set(this.#inGroup(type, group).flatMap(({ whole, key }) => (whole ? [key] : [])))];
  }

  groups(type: string): string[] {
    return [...(this.#byType.get(type)?.keys() ?? [])].filter((group) => this.keys(type, group).length > 0);
  }

  /** Every write of an item that is still there, finished or not, oldest first. */
  writes({ type, group, key }: ItemAddress): Head[] {
    return this.#inGroup(type, group)
      .filter((head) => head.key === key)
      .sort((one, other) => one.generation - other.generation || (one.object.name < other.object.name ? -1 : 1));
  }

  current(address: ItemAddress): Head | undefined {
    return this.writes(address).findLast(({ whole }) => whole);
  }

  #inGroup(type: string, group: string): Head[] {
    return [...(this.#byType.get(type)?.get(group)?.values() ?? [])];
  }
}
