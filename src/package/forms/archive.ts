import { posix } from 'node:path';
import type { ReadEntry } from 'tar';
import { errorMessage, StowageError } from '../../base/errors.ts';
import { fileInMemory } from '../../base/files/tree.ts';
import { METADATA_NAMES, type PackageFile } from './documents.ts';
import { isClutter } from './folder.ts';
import { packageBudget } from './limits.ts';

const isGzip = (bytes: Buffer) => bytes[0] === 0x1f && bytes[1] === 0x8b;
const isTar = (bytes: Buffer) => ['ustar\0', 'ustar '].includes(bytes.toString('latin1', 257, 263));

export const isArchive = (bytes: Buffer) => isGzip(bytes) || (isTar(bytes) && bytes.subarray(0, 512).includes(0));

/** The files of a package in a tarball, at its root or in its one folder. Nothing is written to disk. */
export async function listArchive(
  file: string,
  bytes: Buffer,
  wants = (_path: string) => true,
): Promise<PackageFile[]> {
  const { Parser } = await import('tar/parse');
  const files = new Map<string, PackageFile>();
  const links = new Map<string, string>();
  const spend = packageBudget(file);

  const add = (entry: ReadEntry) => {
    const path = posix.normalize(entry.path);
    if (/^(?:\/|\.\.(?:\/|$))|\\/.test(path)) {
      throw new StowageError(`the entry "${entry.path}" leads outside the package`, { place: { file } });
    }
    if (!wants(path)) return void entry.resume();
    spend(entry.size);
    const { type, linkpath = '', mode = 0 } = entry;
    const chunks: Buffer[] = [];
    entry.on('data', (chunk) => chunks.push(chunk));
    if (type === 'Directory' || path.split('/').some(isClutter)) return;
    if (type === 'Link') links.set(path, posix.normalize(linkpath));
    else if (type === 'SymbolicLink') {
      links.set(path, posix.isAbsolute(linkpath) ? linkpath : posix.join(posix.dirname(path), linkpath));
    } else entry.on('end', () => files.set(path, fileInMemory(path, Buffer.concat(chunks), (mode & 0o100) !== 0)));
  };

  try {
    await new Promise((resolve, reject) => {
      const parser = new Parser({ strict: true });
      parser.on('error', reject).on('end', resolve);
      parser.on('entry', (entry: ReadEntry) => {
        try {
          add(entry);
        } catch (error) {
          reject(error);
          parser.abort(new Error(errorMessage(error)));
        }
      });
      parser.end(bytes);
    });
  } catch (cause) {
    if (cause instanceof StowageError) throw cause;
    throw new StowageError(`the archive is damaged: ${errorMessage(cause)}`, { place: { file }, cause });
  }

  for (const [path, target] of links) {
    const linked = files.get(target);
    if (!linked) throw new StowageError(`the link "${path}" leads to no file of the package`, { place: { file } });
    spend(linked.size);
    files.set(path, { ...linked, path, linksTo: linked.linksTo ?? target });
  }
  if (files.has('oci-layout') && !METADATA_NAMES.some((name) => files.has(name))) {
    throw new StowageError('this is an archive of images, not an application package', {
      place: { file },
      hint: 'If "docker-app save" made it, read it with "docker-app load", and use the name that this prints.',
    });
  }
  return withoutTopFolder([...files.values()]);
}

function withoutTopFolder(files: PackageFile[]): PackageFile[] {
  const top = files[0]?.path.match(/^[^/]+\//)?.[0];
  const wrapped = top && files.every(({ path }) => path.startsWith(top));
  if (!wrapped || !files.some(({ path }) => METADATA_NAMES.includes(path.slice(top.length)))) return files;
  return files.map((file) => ({
    ...file,
    path: file.path.slice(top.length),
    linksTo: file.linksTo?.slice(top.length),
  }));
}
