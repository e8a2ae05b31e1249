import { dirname, join } from 'node:path';
import * as v from 'valibot';
import { sha256 } from '../../base/digest.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { makePrivateFolder } from '../../base/files/folders.ts';
import { readJsonFile } from '../../base/json/read.ts';
import { stateFolder } from './preferences.ts';

const cacheSchema = v.object({ text: v.string(), etag: v.optional(v.string()), lastModified: v.optional(v.string()) });

/** A remote library, with the headers for a conditional request. */
export type CachedLibrary = v.InferOutput<typeof cacheSchema>;

const fileFor = (configFolder: string, url: URL) =>
  join(stateFolder(configFolder), 'cache', `${sha256(url.href)}.json`);

/** A damaged copy counts as none. */
export function readCache(configFolder: string, url: URL): CachedLibrary | undefined {
  try {
    return readJsonFile(fileFor(configFolder, url), cacheSchema);
  } catch {
    return undefined;
  }
}

/** The catalog works without a cache, so a read-only home is no failure. */
export async function writeCache(configFolder: string, url: URL, copy: CachedLibrary): Promise<void> {
  const file = fileFor(configFolder, url);
  await makePrivateFolder(dirname(file))
    .then(() => writeFileAtomic(file, JSON.stringify(copy), { mode: 0o600 }))
    .catch(() => {});
}
