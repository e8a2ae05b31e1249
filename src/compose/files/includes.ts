import { posix } from 'node:path';
import type { Model } from '../schema/codec.ts';
import type { Cursor } from '../schema/cursor.ts';
import type { include } from '../schema/document.ts';
import { withDefaults } from '../variables/substitute.ts';
import type { ComposeFile } from './file.ts';

export type Include = Model<typeof include>;

/** The folder that an included project's paths start from. */
const folderOf = ({ path, project_directory }: Include) => project_directory ?? posix.dirname(path[0] ?? '.');

/** These give defaults for an included project's variables. */
export const envFilesOf = (entry: Include) => entry.env_file ?? [`${folderOf(entry)}/.env`];

/** The files of one `include` entry: the first, and those that override it. */
export function openInclude(parent: ComposeFile, entry: Include, at: Cursor): ComposeFile[] {
  const { reader } = parent;
  const folder = folderOf(entry);
  const defaults = envFilesOf(entry).flatMap((path) => [
    ...reader.dotenv(path, entry.env_file && at, { scope: parent.scope }),
  ]);
  const scope = withDefaults(parent.scope, new Map(defaults));
  return entry.path.flatMap((path) => {
    const tree = reader.yaml(path, at);
    return tree ? [{ ...parent, path, tree, folder, scope }] : [];
  });
}
