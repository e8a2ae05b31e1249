export type ItemType = 'installations' | 'claims' | 'results' | 'outputs';

/** Storage by type, group and key. Installations have the empty group. */
export interface Backend {
  /** The keys of a group, in any order. A group that does not exist has none. */
  list(type: ItemType, group: string): Promise<string[]>;
  read(type: ItemType, group: string, key: string): Promise<Buffer | undefined>;
  /** Readers see the whole item or none of it. */
  write(type: ItemType, group: string, key: string, data: Uint8Array): Promise<void>;
  /** Where an item is, for messages. */
  locate(type: ItemType, group: string, key: string): string;
}
