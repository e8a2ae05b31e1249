import * as v from 'valibot';
import type { YamlNode } from '../base/yaml/tree.ts';
import { recordUnder } from './metadata-record.ts';

export const MADE_FROM_KEY = 'made-from';

const paths = v.array(v.string());

/** Paths start at the folder that holds the package. */
const schema = v.object({
  /** The project's folder. */
  folder: v.string(),
  /** These two are there if the files are not the ones that Compose would take by itself. */
  'compose-files': v.optional(paths),
  'env-files': v.optional(paths),
  /** `DIGEST NAME` for each part of the package, as the project gave it. */
  digests: v.array(v.string()),
});

/** The Compose project that `init` made a package from. */
export type MadeFrom = v.InferOutput<typeof schema>;

export const readMadeFrom = (metadata: YamlNode): MadeFrom | undefined => recordUnder(metadata, MADE_FROM_KEY, schema);
