import { type Dirent, readdirSync } from 'node:fs';
import { join } from 'node:path';
import dockerignore from '@balena/dockerignore';
import { readIfPresent } from '../../base/files/read.ts';
import { decodeText } from '../../base/text/decode.ts';

// Its declarations describe an ES module, which it is not.
const newFilter = dockerignore as unknown as typeof dockerignore.default;

interface Narrowing {
  /** An ignore file beside it, named after it, outranks the context's own. */
  readonly dockerfile?: string;
  /** A folder that it refuses is not looked into. */
  readonly isWanted?: (path: string) => boolean;
}

/** The files, links and folders that a build can see, parents first and in a fixed order. */
export function listContext(
  folder: string,
  { dockerfile, isWanted = () => true }: Narrowing = {},
): Map<string, Dirent> {
  const candidates = [...(dockerfile ? [`${dockerfile}.dockerignore`] : []), join(folder, '.dockerignore')];
  const [rules = ''] = candidates.flatMap((file) => {
    const bytes = readIfPresent(file);
    return bytes ? decodeText(bytes, file) : [];
  });
  const filter = newFilter({ ignorecase: false }).add(rules);
  const hasExceptions = /^\s*!/m.test(rules);

  const entries = new Map<string, Dirent>();
  const visit = (prefix: string) => {
    for (const entry of entriesIn(join(folder, prefix))) {
      const path = prefix + entry.name;
      if (!isWanted(path)) continue;
      const isIgnored = filter.ignores(path);
      if (!isIgnored && (entry.isFile() || entry.isDirectory() || entry.isSymbolicLink())) entries.set(path, entry);
      if (entry.isDirectory() && (!isIgnored || hasExceptions)) visit(`${path}/`);
    }
  };
  visit('');
  return entries;
}

/** A database's folder is often closed to the user. If a build needs what is in it, the builder says so. */
function entriesIn(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch {
    return [];
  }
}
