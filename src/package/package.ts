import type { BuiltImage } from './built-images.ts';
import type { PackageDependency } from './dependencies.ts';
import type { Contents } from './forms/documents.ts';
import type { Rules } from './forms/ignore-file.ts';
import type { MadeFrom } from './made-from.ts';
import type { Metadata } from './metadata.ts';
import type { OverrideFile } from './override-files.ts';
import type { Defaults, OptionalParameters, ParameterValue } from './parameters/values.ts';

export type { Metadata } from './metadata.ts';
export type { ParameterValue } from './parameters/values.ts';

export interface AppPackage extends Contents {
  readonly path: string;
  readonly form: 'single-file' | 'folder' | 'archive';
  /** Set if it was read from a folder on this machine, which a repository may enclose. */
  readonly folder?: string;
  /** Set if it has a `.dockerappignore`. */
  readonly ignoreFile?: {
    readonly rules: Rules;
    /** What that keeps out of the attachments. A folder's path ends in a slash, and stands for all that is in it. */
    readonly listed: readonly string[];
  };
  /** Set if it was read from a Compose project, and is itself nowhere on disk. */
  readonly project?: { readonly folder: string; readonly variables: ReadonlyMap<string, string> };
  readonly madeFrom?: MadeFrom;
  readonly builtImages?: readonly BuiltImage[];
  readonly metadata: Metadata;
  readonly dependencies?: readonly PackageDependency[];
  /** Sorted by name. */
  readonly parameters: Defaults;
  /** The further parameters, which have no default and need not be given. */
  readonly optional: OptionalParameters;
  readonly overrideFiles: readonly OverrideFile[];
  /** The profiles that are on unless others are asked for. */
  readonly defaultProfiles: readonly string[];
  /** The parameters whose values are secret. */
  readonly sensitive: ReadonlySet<string>;
  /** The metadata as the Compose file sees it: `app.name`, `app.version` and the rest. */
  readonly metadataValues: ReadonlyMap<string, ParameterValue>;
}
