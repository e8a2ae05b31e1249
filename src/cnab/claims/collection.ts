import { StowageError, type Warn } from '../../base/errors.ts';
import type { Backend } from './backend.ts';
import { DamagedRecordError, KeyError, type NotFoundError } from './errors.ts';
import { isId } from './ids.ts';

/** A claim or result by its ID. Its installation or claim may go first, which spares the search for it. */
export type RecordAddress = [id: string] | [parent: string, id: string];

interface Kind<T> {
  readonly type: 'claims' | 'results';
  decode(bytes: Buffer, file: string): T | Promise<T>;
  parentOf(record: T): string;
  notFound(id: string): NotFoundError;
}

/** The claims, or the results, on a backend: lists, finds and decodes them. */
export class RecordCollection<T extends { readonly id: string }> {
  readonly #backend: Backend;
  readonly #kind: Kind<T>;
  readonly #warn: Warn | undefined;
  readonly #strays = new Set<string>();

  constructor(backend: Backend, warn: Warn | undefined, kind: Kind<T>) {
    this.#backend = backend;
    this.#kind = kind;
    this.#warn = warn;
  }

  async ids(parent: string): Promise<string[]> {
    const keys = await this.#backend.list(this.#kind.type, parent);
    for (const key of keys.filter((key) => !isId(key))) {
      const file = this.#backend.locate(this.#kind.type, parent, key);
      if (!this.#strays.has(file)) this.#warn?.({ message: 'this is no record, and is ignored', place: { file } });
      this.#strays.add(file);
    }
    return keys.filter(isId).sort();
  }

  async #find(address: RecordAddress): Promise<[parent: string, id: string]> {
    if (address.length === 2) return address;
    const [id] = address;
    const [parent] = isId(id) ? await this.#backend.groups(this.#kind.type, id) : [];
    if (parent === undefined) throw this.#kind.notFound(id);
    return [parent, id];
  }

  /** Where a record is. It is not read, so it may be damaged. */
  async require(address: RecordAddress): Promise<[parent: string, id: string]> {
    const [parent, id] = await this.#find(address);
    if (address.length === 2 && !(await this.ids(parent)).includes(id)) throw this.#kind.notFound(id);
    return [parent, id];
  }

  async read(address: RecordAddress): Promise<T> {
    const [parent, id] = await this.#find(address);
    const file = this.#backend.locate(this.#kind.type, parent, id);
    const bytes = await this.#backend.read(this.#kind.type, parent, id);
    if (!bytes) throw this.#kind.notFound(id);
    try {
      const record = await this.#kind.decode(bytes, file);
      if (record.id === id && this.#kind.parentOf(record) === parent) return record;
      throw new StowageError(`this is the record ${record.id} of "${this.#kind.parentOf(record)}"`, {
        place: { file },
      });
    } catch (error) {
      throw error instanceof StowageError && !(error instanceof KeyError) ? new DamagedRecordError(error) : error;
    }
  }

  readEach(parent: string, ids: readonly string[]): Promise<T[]> {
    return Promise.all(ids.map((id) => this.read([parent, id])));
  }
}
