import * as v from 'valibot';
import { sha256 } from '../../src/base/digest.ts';

export interface NodeName {
  readonly id: string;
  readonly name: string;
}

/**
 * Where an installation's local data is, by the ID of the data. The cluster keeps this in an object that is not the
 * installation's, since it must outlast an uninstall just as the data does.
 */
export type DataRecord = Readonly<Record<string, RecordedHome>>;

export interface RecordedHome extends NodeName {
  /** On Swarm: the fingerprint of the options that the volume was created with. */
  readonly options?: string;
}

/** The labels of that object: the installation's name, and the record as JSON. */
export const DATA_OF_LABEL = 'stowage.io/data-of';
export const HOMES_KEY = 'stowage.io/homes';

export const recordName = (installation: string): string => `stowage-data-${sha256(installation).slice(0, 16)}`;

export const isVolume = (id: string): boolean => id.startsWith('volume ');

/** The name of the volume, or the path of the folder. */
export const nameIn = (id: string): string => id.slice(id.indexOf(' ') + 1);

const schema = v.pipe(
  v.string(),
  v.parseJson(),
  v.record(v.string(), v.object({ id: v.string(), name: v.string(), options: v.optional(v.string()) })),
);

export function parseRecord(text: string | undefined): DataRecord {
  const parsed = v.safeParse(schema, text);
  return parsed.success ? parsed.output : {};
}

export const formatRecord = (record: DataRecord): string =>
  JSON.stringify(Object.fromEntries(Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1))));
