import type { Backend, ItemType } from './backend.ts';

/** Keeps items for as long as it lives. */
export class MemoryBackend implements Backend {
  readonly #items: Record<ItemType, Map<string, Map<string, Buffer>>> = {
    installations: new Map(),
    claims: new Map(),
    results: new Map(),
    outputs: new Map(),
  };

  async list(type: ItemType, group: string): Promise<string[]> {
    return [...(this.#items[type].get(group)?.keys() ?? [])];
  }

  async groups(type: ItemType, key?: string): Promise<string[]> {
    return [...this.#items[type]].filter(([, items]) => key === undefined || items.has(key)).map(([group]) => group);
  }

  async read(type: ItemType, group: string, key: string): Promise<Buffer | undefined> {
    const data = this.#items[type].get(group)?.get(key);
    return data && Buffer.from(data);
  }

  async write(type: ItemType, group: string, key: string, data: Uint8Array): Promise<void> {
    const items = this.#items[type].get(group) ?? new Map<string, Buffer>();
    this.#items[type].set(group, items.set(key, Buffer.from(data)));
  }

  async delete(type: ItemType, group: string, key: string): Promise<void> {
    const items = this.#items[type].get(group);
    items?.delete(key);
    if (items?.size === 0) this.#items[type].delete(group);
  }

  locate(type: ItemType, group: string, key: string): string {
    return [type, group, key].filter(Boolean).join('/');
  }
}
