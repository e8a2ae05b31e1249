import { steadyMs } from '../../../../base/clock.ts';
import type { Backend, ItemType } from '../../../../cnab/claims/backend.ts';
import { Heads } from './heads.ts';
import { deleteItem, type Head, headOf, readItem, stemOf, writeItem } from './item.ts';
import type { Objects } from './objects.ts';

type ClusterItemType = ItemType | 'packages';

/** How long a listing is cached. Taking a lock discards it. */
const FRESH_MS = 5_000;
/** No write takes this long, so an unfinished one of this age was interrupted. */
const ABANDONED_MS = 60 * 60_000;

/** Items as objects of a cluster. One call lists them all, and brings the small ones along. */
export class ClusterBackend implements Backend {
  readonly #objects: Objects;
  readonly #beforeChange: () => void;
  #cache: { listing?: { readonly heads: Promise<Heads>; expires: number } } = {};

  /** `beforeChange` refuses a change by throwing. */
  constructor(objects: Objects, beforeChange = () => {}) {
    this.#objects = objects;
    this.#beforeChange = beforeChange;
  }

  /** The same items and the same listing, behind another `beforeChange`. */
  guardedBy(beforeChange: () => void): ClusterBackend {
    const guarded = new ClusterBackend(this.#objects, beforeChange);
    guarded.#cache = this.#cache;
    return guarded;
  }

  /** Makes the next read ask the cluster. */
  refresh(): void {
    this.#cache.listing = undefined;
  }

  async list(type: ClusterItemType, group: string): Promise<string[]> {
    return (await this.#heads()).keys(type, group);
  }

  async groups(type: ClusterItemType, key?: string): Promise<string[]> {
    const heads = await this.#heads();
    return heads.groups(type).filter((group) => key === undefined || heads.current({ type, group, key }));
  }

  async read(type: ClusterItemType, group: string, key: string): Promise<Buffer | undefined> {
    for (;;) {
      const head = (await this.#heads()).current({ type, group, key });
      const data = head && (await readItem(this.#objects, head));
      if (data || !head) return data;
      this.refresh();
    }
  }

  async write(type: ClusterItemType, group: string, key: string, data: Uint8Array): Promise<void> {
    const address = { type, group, key };
    const earlier = (await this.#heads()).writes(address);
    this.#beforeChange();
    const head = await writeItem(this.#objects, address, (earlier.at(-1)?.generation ?? 0) + 1, data);
    (await this.#cache.listing?.heads)?.add(head);
    await this.#remove(earlier);
  }

  async delete(type: ClusterItemType, group: string, key: string): Promise<void> {
    await this.#remove((await this.#heads()).writes({ type, group, key }));
  }

  locate(type: ClusterItemType, group: string, key: string): string {
    return this.#objects.describe(`${stemOf({ type, group, key })}-*`);
  }

  /** Removes what interrupted writes left long ago. Ages count from the newest object, to use the cluster's clock. */
  async sweep(): Promise<void> {
    const heads = await this.#heads();
    const all = heads.all();
    const now = all.reduce((latest, { object }) => Math.max(latest, object.created), 0);
    const claims = new Set(all.filter(({ type }) => type === 'claims').map(({ key }) => key));
    const results = new Set(all.filter(({ type }) => type === 'results').map(({ key }) => key));
    const isStray = (head: Head) =>
      heads.current(head) !== head ||
      (head.type === 'results' && !claims.has(head.group)) ||
      (head.type === 'outputs' && !results.has(head.group));
    await this.#remove(all.filter((head) => now - head.object.created > ABANDONED_MS && isStray(head)));
  }

  async #remove(heads: readonly Head[]): Promise<void> {
    for (const head of heads) {
      this.#beforeChange();
      await deleteItem(this.#objects, head);
      (await this.#cache.listing?.heads)?.remove(head);
    }
  }

  #heads(): Promise<Heads> {
    if (this.#cache.listing && steadyMs() < this.#cache.listing.expires) return this.#cache.listing.heads;
    const listing = { heads: this.#fetch(), expires: Number.POSITIVE_INFINITY };
    const expireIn = (time: number) => () => {
      listing.expires = steadyMs() + time;
    };
    listing.heads.then(expireIn(FRESH_MS), expireIn(0));
    this.#cache.listing = listing;
    return listing.heads;
  }

  async #fetch(): Promise<Heads> {
    const heads = new Heads();
    for (const head of (await this.#objects.list('record')).map(headOf)) if (head) heads.add(head);
    return heads;
  }
}
