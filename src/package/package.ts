import type { Contents } from './forms/documents.ts';
import type { Metadata } from './metadata.ts';
import type { Defaults, ParameterValue } from './parameters/values.ts';

export type { Metadata } from './metadata.ts';
export type { ParameterValue } from './parameters/values.ts';

export interface AppPackage extends Contents {
  readonly path: string;
  readonly form: 'single-file' | 'folder' | 'archive';
  readonly metadata: Metadata;
  /** Sorted by name. */
  readonly parameters: Defaults;
  /** The parameters whose values are secret. */
  readonly sensitive: ReadonlySet<string>;
  /** The metadata as the Compose file sees it: `app.name`, `app.version` and the rest. */
  readonly metadataValues: ReadonlyMap<string, ParameterValue>;
}
