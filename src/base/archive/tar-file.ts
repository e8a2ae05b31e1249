import type { FileHandle } from 'node:fs/promises';
import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Header } from 'tar/header';
import { Pax } from 'tar/pax';
import { StowageError } from '../errors.ts';
import { printable } from '../text/printable.ts';
import { type Extent, readExtent } from './spool.ts';
import { BLOCK } from './tar.ts';

const MOST_ENTRIES = 100_000;
const MOST_HEADER_BYTES = 4096;
const MOST_DOCUMENT_BYTES = 16 * 1024 * 1024;

interface TarOptions {
  /** What errors call the archive. */
  readonly name: string;
  /** Lets a link stand for another file of the archive. Otherwise links are refused. */
  readonly links?: boolean;
}

/** A tar archive that is read where it lies. Nothing is unpacked, so no name in it ever reaches the file system. */
export interface TarFile {
  has(path: string): boolean;
  sizeOf(path: string): number;
  stream(path: string): AsyncGenerator<Buffer>;
  /** For documents, which are small. */
  read(path: string): Promise<Buffer>;
}

export async function openTar(file: FileHandle, options: TarOptions): Promise<TarFile> {
  const files = await listFiles(file, options);
  const place = { file: options.name };
  const extentOf = (path: string) => {
    const extent = files.get(path);
    if (extent) return extent;
    throw new StowageError(`the archive lacks ${printable(path)}`, { place });
  };
  const stream = (path: string) => readExtent(file, extentOf(path));
  const read = async (path: string) => {
    if (extentOf(path).size <= MOST_DOCUMENT_BYTES) return buffer(stream(path));
    throw new StowageError(`${printable(path)} is larger than the limit of 16 MiB`, { place });
  };
  return { has: (path) => files.has(path), sizeOf: (path) => extentOf(path).size, stream, read };
}

async function listFiles(file: FileHandle, { name, links }: TarOptions): Promise<Map<string, Extent>> {
  const files = new Map<string, Extent>();
  const targets = new Map<string, string>();
  for await (const { path: written, type, linkpath, extent } of entriesOf(file, name)) {
    const refuse = (reason: string) =>
      new StowageError(`the entry "${printable(written)}" ${reason}`, { place: { file: name } });
    if (/^([/\\]|[a-z]:)|(^|[/\\])\.\.([/\\]|$)/i.test(written)) throw refuse('points outside the archive');
    if (type === 'Directory') continue;
    const path = posix.normalize(written);
    if (files.has(path) || targets.has(path)) throw refuse('appears twice');
    if (type === 'File' || type === 'OldFile') files.set(path, extent);
    else if (links && type === 'SymbolicLink') targets.set(path, posix.join(posix.dirname(path), linkpath));
    else if (links && type === 'Link') targets.set(path, posix.normalize(linkpath));
    else throw refuse('is neither a file nor a folder');
  }
  for (const [path, target] of targets) {
    const extent = files.get(target);
    if (extent) files.set(path, extent);
  }
  return files;
}

/** The entries as they are written, with nothing checked but the format. */
export async function* entriesOf(file: FileHandle, name: string) {
  const fault = (message: string, hint?: string) => new StowageError(message, { place: { file: name }, hint });
  const cutShort = () => fault('the archive is cut short', 'Copy it again.');
  const { size: end } = await file.stat();
  let extended: { path?: string; linkpath?: string; size?: number } = {};

  for (let [offset, count] = [0, 0]; ; count++) {
    const unreadable = () =>
      offset === 0 ? fault('this is not a tar archive') : fault(`the archive is damaged at byte ${offset}`);
    if (offset + BLOCK > end) throw offset === 0 ? unreadable() : cutShort();
    const header = decodeHeader(await buffer(readExtent(file, { start: offset, size: BLOCK })));
    if (header?.nullBlock) return;
    if (!header?.cksumValid) throw unreadable();
    if (count === MOST_ENTRIES) throw fault(`the archive has more than ${MOST_ENTRIES} entries, which is the limit`);

    const { type } = header;
    const describesNext = /^NextFileHasLong|ExtendedHeader$/.test(type);
    const extent = {
      start: offset + BLOCK,
      size: Number((describesNext ? header.size : (extended.size ?? header.size)) ?? 0),
    };
    if (!Number.isSafeInteger(extent.size) || extent.size < 0) throw unreadable();
    if (extent.start + extent.size > end) throw cutShort();
    if (describesNext) {
      if (extent.size > MOST_HEADER_BYTES) throw unreadable();
      const text = String(await buffer(readExtent(file, extent))).replace(/\0+$/, '');
      if (type === 'NextFileHasLongPath') extended.path = text;
      else if (type === 'NextFileHasLongLinkpath') extended.linkpath = text;
      else if (type !== 'GlobalExtendedHeader') extended = Pax.parse(text);
    } else {
      const [path, linkpath] = [extended.path ?? header.path ?? '', extended.linkpath ?? header.linkpath ?? ''];
      yield { path: String(path), linkpath: String(linkpath), type, mode: header.mode ?? 0, extent };
      extended = {};
    }
    offset = extent.start + Math.ceil(extent.size / BLOCK) * BLOCK;
  }
}

function decodeHeader(block: Buffer): Header | undefined {
  try {
    return new Header(block);
  } catch {
    return undefined;
  }
}
