export type ItemType = 'installations' | 'claims' | 'results' | 'outputs';

/** Storage by type, group and key. Installations have the empty group. */
export interface Backend {
  /** The keys of a group, in any order. A group that does not exist has none. */
  list(type: ItemType, group: string): Promise<string[]>;
  /** The groups of a type, in any order. With `key`, only those that hold it. */
  groups(type: ItemType, key?: string): Promise<string[]>;
  read(type: ItemType, group: string, key: string): Promise<Buffer | undefined>;
  /** Readers see the whole item or none of it. */
  write(type: ItemType, group: string, key: string, data: Uint8Array): Promise<void>;
  /** Deleting what is not there is no error. A group goes with its last item. */
  delete(type: ItemType, group: string, key: string): Promise<void>;
  /** Where an item is, for messages. */
  locate(type: ItemType, group: string, key: string): string;
}
