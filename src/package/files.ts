import { posix } from 'node:path';
import type { TreeFile } from '../base/files/tree.ts';
import { remembered } from '../base/remembered.ts';
import type { ReadFile } from '../compose/load.ts';
import { folderFiles, textsOf } from './forms/documents.ts';
import type { AppPackage } from './package.ts';

/** The package in folder form, sorted by path. Its documents have their usual names and are UTF-8. */
export function packageFiles(app: AppPackage): TreeFile[] {
  return folderFiles(textsOf(app.documents), app.attachments);
}

const indexOf = remembered(
  (files: AppPackage['attachments']) => new Map(files.map((file) => [file.path.normalize(), file])),
);

/** Reads the attachment at a path as the Compose file spells it. Nothing outside the package can be reached. */
export function readAttachment(app: AppPackage, path: string): Buffer | undefined {
  return indexOf(app.attachments).get(attachmentKey(path))?.read();
}

/** How a Compose file reads the others that it names. */
export const readerOf =
  (app: AppPackage): ReadFile =>
  (path) => {
    const bytes = readAttachment(app, path);
    return bytes && { file: `${app.path}/${path}`, bytes };
  };

// Some file systems store an accent apart from its letter.
const attachmentKey = (path: string) => posix.normalize(path).normalize();
