import { posix } from 'node:path';
import { packTar, type TarEntry } from '../../base/archive/tar.ts';
import { StowageError } from '../../base/errors.ts';
import { packageFiles } from '../files.ts';
import { listArchive } from '../forms/archive.ts';
import { sortContents } from '../forms/documents.ts';
import { packageOf } from '../load.ts';
import { PACKAGE_EXTENSION } from '../locate.ts';
import type { AppPackage } from '../package.ts';
import { APP_FOLDER } from './contract.ts';

/** The one layer that an application adds to the base image. It depends on nothing but the files' content. */
export function packageLayer(app: AppPackage): Buffer {
  const root = `${APP_FOLDER.slice(1)}/${app.metadata.name.replace(/[^\w-]/g, '_')}${PACKAGE_EXTENSION}`;
  const entries = new Map<string, TarEntry>();
  const addFolder = (path: string) => {
    if (path === '.' || entries.has(path)) return;
    addFolder(posix.dirname(path));
    entries.set(path, { path: `${path}/`, mode: 0o755 });
  };
  for (const file of packageFiles(app)) {
    const path = `${root}/${file.path}`;
    addFolder(posix.dirname(path));
    entries.set(path, { path, mode: file.executable ? 0o755 : 0o644, content: file.read() });
  }
  return packTar(entries.values());
}

/** The package in a layer, or in an archive of an image's application folder. `origin` names it in errors. */
export async function packageInLayer(layer: Buffer, origin: string): Promise<AppPackage> {
  const folderOf = (path: string) => /^(?:cnab\/)?app\/([^/]+\.dockerapp)\//.exec(path) ?? [];
  const files = await listArchive(origin, layer, (path) => folderOf(path).length > 0);
  const [prefix, name] = folderOf(files[0]?.path ?? '');
  if (!prefix || !name || files.some(({ path }) => !path.startsWith(prefix))) {
    throw new StowageError(`${origin} must hold exactly one ${PACKAGE_EXTENSION} package`);
  }
  const inside = files.map((file) => ({ ...file, path: file.path.slice(prefix.length) }));
  return packageOf(name, 'folder', sortContents(name, inside));
}
