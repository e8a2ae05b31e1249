import { join } from 'node:path';
import { StowageError, type Warn } from '../../base/errors.ts';
import type { Backend, ItemType } from '../../cnab/claims/backend.ts';
import { DamagedRecordError } from '../../cnab/claims/errors.ts';
import { entriesOf, readRecordFile } from '../../cnab/claims/file-backend.ts';
import { encodeRecord } from '../../cnab/claims/records.ts';
import { decodeDockerAppRecord, type Entry } from './docker-app-record.ts';

const EXTENSION = '.json';

/**
 * Shows Docker App's installations among those of another backend, and never changes their files.
 * Its revisions are ULIDs too, so whichever tool acted last has the last claim.
 */
export class DockerAppBackend implements Backend {
  readonly #own: Backend;
  readonly #folder: string;
  readonly #warn: Warn;
  /** What the files held when their claims were last listed, by claim ID. */
  readonly #entries = new Map<string, Entry>();
  readonly #reported = new Set<string>();

  constructor(own: Backend, folder: string, warn: Warn) {
    this.#own = own;
    this.#folder = folder;
    this.#warn = warn;
  }

  async list(type: ItemType, group: string): Promise<string[]> {
    const keys = await this.#own.list(type, group);
    if (type === 'claims') return union(keys, this.#loadClaims(group, keys.length > 0));
    return type === 'results' && this.#entries.has(group) ? union(keys, [group]) : keys;
  }

  async groups(type: ItemType, key?: string): Promise<string[]> {
    const groups = await this.#own.groups(type, key);
    if (key === undefined) return type === 'claims' ? union(groups, this.#names()) : groups;
    if (groups.length > 0 || (type !== 'claims' && type !== 'results')) return groups;
    const name = this.#names().find((name) => this.#loadClaims(name, true).includes(key));
    return name === undefined ? [] : [type === 'claims' ? name : key];
  }

  async read(type: ItemType, group: string, key: string): Promise<Buffer | undefined> {
    const entry = this.#entryAt(type, group, key);
    return entry ? encodeRecord(type === 'claims' ? entry.claim : entry.result) : this.#own.read(type, group, key);
  }

  write(type: ItemType, group: string, key: string, data: Uint8Array): Promise<void> {
    return this.#own.write(type, group, key, data);
  }

  async delete(type: ItemType, group: string, key: string): Promise<void> {
    if (!this.#entryAt(type, group, key)) return this.#own.delete(type, group, key);
    throw new StowageError("this record is Docker App's, and is never changed", {
      place: { file: this.locate(type, group, key) },
      hint: 'Remove the file yourself.',
    });
  }

  locate(type: ItemType, group: string, key: string): string {
    const entry = this.#entryAt(type, group, key);
    return entry ? this.#fileOf(entry.claim.installation) : this.#own.locate(type, group, key);
  }

  #entryAt(type: ItemType, group: string, key: string): Entry | undefined {
    const entry = this.#entries.get(key);
    const parent = type === 'claims' ? entry?.claim.installation : type === 'results' && key;
    return parent === group ? entry : undefined;
  }

  #fileOf = (name: string) => join(this.#folder, name + EXTENSION);

  #names(): string[] {
    try {
      return entriesOf(this.#folder)
        .filter(({ name }) => name.endsWith(EXTENSION) && !name.startsWith('.'))
        .map(({ name }) => name.slice(0, -EXTENSION.length));
    } catch (error) {
      return this.#ignore(error);
    }
  }

  /** A damaged file does not hold up an installation that has other claims to go by. */
  #loadClaims(name: string, dispensable: boolean): string[] {
    const file = this.#fileOf(name);
    try {
      const bytes = name.length > 250 ? undefined : readRecordFile(file);
      const entries = bytes ? decodeDockerAppRecord(name, bytes, file) : [];
      for (const entry of entries) this.#entries.set(entry.claim.id, entry);
      return entries.map(({ claim }) => claim.id);
    } catch (error) {
      if (!dispensable && error instanceof StowageError) throw new DamagedRecordError(error);
      return this.#ignore(error);
    }
  }

  #ignore(error: unknown): [] {
    if (!(error instanceof StowageError)) throw error;
    if (!this.#reported.has(error.message)) this.#warn({ ...error.problems[0], hint: 'It is ignored.' });
    this.#reported.add(error.message);
    return [];
  }
}

const union = (left: readonly string[], right: readonly string[]) => [...new Set([...left, ...right])];
