import { sha256 } from '../../../base/digest.ts';
import type { PlacedFile } from '../folders/contents.ts';
import { listParts, PART_BYTES, partsOf } from '../folders/script.ts';
import type { Context } from './context.ts';
import { configMapData } from './files.ts';
import { metadata } from './metadata.ts';
import { validName } from './names.ts';

/** An entry with no content, which the first ConfigMap of a folder has. */
export const EMPTY_KEY = 'empty';

interface StoredParts {
  readonly name: string;
  readonly keys: readonly string[];
  /**
   * An entry whose name changes with the content. The kubelet would empty a folder under a running pod to refresh it,
   * but leaves it alone if the pod asks for an entry that is gone.
   */
  readonly version: string;
}

const stored = new WeakMap<readonly PlacedFile[], StoredParts[]>();

/** Adds the ConfigMaps that hold the files at a path of the package, as many as that takes. */
export function storedParts(context: Context, path: string, files: readonly PlacedFile[]): StoredParts[] {
  const known = stored.get(files);
  if (known) return known;
  const entries = [...listParts(files), ...files.flatMap(({ key, data }) => partsOf(key, data))];
  const all = inGroups([[EMPTY_KEY, Buffer.alloc(0)], ...entries]).map((group, index) => {
    const name = validName(`${context.options.installation}-files-${path}-${sha256(path).slice(0, 6)}-${index}`);
    const version = `version-${sha256(group.map(([key, data]) => `${key} ${sha256(data)}`).join('\n')).slice(0, 16)}`;
    const content = configMapData([...group, [version, Buffer.alloc(0)]]);
    context.add({ apiVersion: 'v1', kind: 'ConfigMap', metadata: metadata(context, name), ...content });
    return { name, keys: group.map(([key]) => key), version };
  });
  stored.set(files, all);
  return all;
}

type Entry = [key: string, data: Buffer];

/** The server stores each key twice, the second time to note who set it. */
const sizeOf = ([key, data]: Entry) => data.length + 2 * key.length + 16;

function inGroups(entries: readonly Entry[]): Entry[][] {
  const groups: Entry[][] = [];
  let room = 0;
  for (const entry of entries) {
    if (sizeOf(entry) > room) {
      groups.push([]);
      room = PART_BYTES;
    }
    groups.at(-1)?.push(entry);
    room -= sizeOf(entry);
  }
  return groups;
}
