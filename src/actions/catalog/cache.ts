import { dirname, join } from 'node:path';
import * as v from 'valibot';
import { sha256 } from '../../base/digest.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { makePrivateFolder } from '../../base/files/folders.ts';
import { readJsonFile } from '../../base/json/read.ts';
import { stateFolder } from './preferences.ts';

const copySchema = v.object({ text: v.string(), etag: v.optional(v.string()), lastModified: v.optional(v.string()) });

/** A remote library, with what lets its server say that it has not changed. */
export type Copy = v.InferOutput<typeof copySchema>;

const fileFor = (configFolder: string, url: URL) =>
  join(stateFolder(configFolder), 'cache', `${sha256(url.href)}.json`);

/** A damaged copy counts as none. */
export function readCopy(configFolder: string, url: URL): Copy | undefined {
  try {
    return readJsonFile(fileFor(configFolder, url), copySchema);
  } catch {
    return undefined;
  }
}

/** The catalog works without a cache, so a read-only home is no failure. */
export async function keepCopy(configFolder: string, url: URL, copy: Copy): Promise<void> {
  const file = fileFor(configFolder, url);
  await makePrivateFolder(dirname(file))
    .then(() => writeFileAtomic(file, JSON.stringify(copy), { mode: 0o600 }))
    .catch(() => {});
}
