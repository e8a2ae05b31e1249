import { join } from 'node:path';
import { sha256 } from '../../base/digest.ts';
import { formatPlace, StowageError } from '../../base/errors.ts';
import { readRequired, statIfPresent } from '../../base/files/read.ts';
import { decodeText } from '../../base/text/decode.ts';
import { parseSet, type SetKind } from './parse.ts';
import type { SetEntry, SourceEnvironment } from './source.ts';

/** Where sets are kept by name. */
export interface SetLocation extends SourceEnvironment {
  readonly configFolder: string;
  /** The target context. Docker App kept credential sets apart for each. */
  readonly context?: string;
}

/** The entries of several sets, each given as a file or a name. No source is read yet. */
export function loadSets(kind: SetKind, sets: readonly string[], location: SetLocation): SetEntry[] {
  const entries = new Map<string, SetEntry>();
  for (const file of new Set(sets.map((set) => findSet(kind, set, location)))) {
    for (const entry of parseSet(kind, { file, text: decodeText(readRequired(file), file) })) {
      const { name, place } = entry;
      const earlier = entries.get(name);
      if (earlier) {
        const hint = `Remove it here or at ${formatPlace(earlier.place)}.`;
        throw new StowageError(`the ${kind} "${name}" is given twice`, { place, hint });
      }
      entries.set(name, { ...entry, environment: location });
    }
  }
  return [...entries.values()];
}

function findSet(kind: SetKind, set: string, { configFolder, context, locate }: SetLocation): string {
  const isFile = (path: string) => statIfPresent(path)?.isDirectory() === false;
  if (isFile(locate(set)) || /[/\\]/.test(set)) return locate(set);
  const shared = join(configFolder, 'app', `${kind}s`);
  const folders = context === undefined ? [shared] : [join(shared, sha256(context)), shared];
  const found = folders.flatMap((folder) => ['yaml', 'yml', 'json'].map((end) => join(folder, `${set}.${end}`)));
  const file = found.find(isFile);
  if (file) return file;
  // NAME=VALUE given to the wrong flag must not be echoed.
  const shown = set.replace(/=.*/s, '=...');
  throw new StowageError(`there is no ${kind} set "${shown}"`, {
    code: 'not-found',
    hint: `Name a file, or keep the set as ${join(shared, `${shown}.yaml`)}.`,
  });
}
