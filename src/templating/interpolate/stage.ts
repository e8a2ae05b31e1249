import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Bytes, fromBytes, toBytes } from '../gotemplate/bytes.ts';
import { attempt, nameOf, native, parentOf, pathError, under } from './paths.ts';
import { list } from './walk.ts';

const PREFIX = '.interpolator-stage-';
const PERMISSIONS = 0o7777;

export const isStage = (folder: Bytes): boolean => nameOf(folder).startsWith(PREFIX);

/**
 * Collects output in a hidden folder within the destination, and moves it into place once all of it is there.
 * Memory stays flat however much is written, and a failure leaves the destination as it was.
 */
export class Stage {
  readonly #destination: Bytes;
  readonly #root: Bytes;
  /** The outermost folder that had to be made for the destination. */
  readonly #created: string | undefined;
  readonly #folders = new Set<Bytes>(['']);
  readonly #folderModes = new Map<Bytes, number>();
  readonly #links: [target: Bytes, pointsTo: Buffer][] = [];
  readonly #moves: [from: Bytes, to: Bytes][] = [];

  constructor(destination: string) {
    this.#destination = toBytes(destination);
    this.#created = this.#writing('', () => fs.mkdirSync(destination, { recursive: true }));
    this.#root = toBytes(this.#writing('', () => fs.mkdtempSync(under(destination, PREFIX))));
    this.#writing('', () => fs.mkdirSync(native(this.#staged(''))));
  }

  addFolder(target: Bytes, mode: number): void {
    this.#makeFolder(target);
    this.#folderModes.set(target, mode & PERMISSIONS);
  }

  addLink(target: Bytes, pointsTo: Buffer): void {
    this.#makeFolder(parentOf(target));
    this.#links.push([target, pointsTo]);
  }

  addFile(target: Bytes, content: Bytes, mode: number): void {
    this.#makeFolder(parentOf(target));
    this.#writing(target, () => {
      const file = fs.openSync(native(this.#staged(target)), 'wx');
      try {
        const written = fs.writeSync(file, content, null, 'latin1');
        if (written < content.length) fs.writeFileSync(file, content.slice(written), 'latin1');
        fs.fchmodSync(file, mode & PERMISSIONS);
      } finally {
        fs.closeSync(file);
      }
    });
  }

  addCopy(target: Bytes, source: Bytes): void {
    this.#makeFolder(parentOf(target));
    const flags = fs.constants.COPYFILE_EXCL | fs.constants.COPYFILE_FICLONE;
    this.#writing(target, () => fs.copyFileSync(native(source), native(this.#staged(target)), flags));
  }

  /** Moves the output into place, after taking the obsolete paths out of the destination. */
  publish(obsolete: readonly Bytes[]): void {
    // Links come last, so that nothing can be written through one even where names ignore case.
    for (const [target, pointsTo] of this.#links) {
      this.#writing(target, () => fs.symlinkSync(pointsTo, native(this.#staged(target))));
    }
    for (const path of obsolete) this.#setAside(path);
    this.#merge('');
    // Modes come after the move, children first, as a read-only folder can be neither filled nor moved.
    for (const [target, mode] of [...this.#folderModes].reverse()) {
      this.#writing(target, () => fs.chmodSync(native(this.#final(target)), mode));
    }
    this.#moves.length = 0;
    fs.rmSync(native(this.#root), { recursive: true });
  }

  /** If a move cannot be undone this throws, and the stage is kept with the files that were set aside. */
  discard(): void {
    for (const [from, to] of this.#moves.toReversed()) fs.renameSync(native(to), native(from));
    fs.rmSync(native(this.#root), { recursive: true, force: true });
    if (this.#created !== undefined) removeEmptyFolders(fromBytes(this.#destination), this.#created);
  }

  #merge(folder: Bytes): void {
    for (const [name, entry] of list(this.#staged(folder))) {
      const target = under(folder, name);
      const existing = this.#writing(target, () =>
        fs.lstatSync(native(this.#final(target)), { throwIfNoEntry: false }),
      );
      if (existing && existing.isDirectory() !== entry.isDirectory()) {
        const found = existing.isDirectory() ? 'folder' : existing.isSymbolicLink() ? 'symbolic link' : 'file';
        const message = `cannot write a ${entry.isDirectory() ? 'folder' : 'file'} where there is a ${found}`;
        throw pathError(this.#final(target), message, 'Move it away, or choose another destination.');
      }
      if (existing?.isDirectory()) {
        this.#folderModes.delete(target);
        this.#merge(target);
        continue;
      }
      if (existing) {
        this.#keepOwner(target, existing);
        this.#setAside(target);
      }
      this.#move(target, this.#staged(target), this.#final(target));
    }
  }

  /** A container's root must not take over the user's files by rendering them. */
  #keepOwner(target: Bytes, { uid, gid }: fs.Stats): void {
    if (process.getuid?.() !== 0 || (uid === 0 && gid === 0)) return;
    try {
      fs.lchownSync(native(this.#staged(target)), uid, gid);
    } catch {
      // Some mounts allow no change of owner; the content still counts.
    }
  }

  #setAside(path: Bytes): void {
    this.#move(path, this.#final(path), under(this.#root, `old-${this.#moves.length}`));
  }

  #move(target: Bytes, from: Bytes, to: Bytes): void {
    this.#writing(target, () => fs.renameSync(native(from), native(to)));
    this.#moves.push([from, to]);
  }

  #makeFolder(target: Bytes): void {
    if (this.#folders.has(target)) return;
    this.#writing(target, () => fs.mkdirSync(native(this.#staged(target)), { recursive: true }));
    this.#folders.add(target);
  }

  #writing<Result>(target: Bytes, action: () => Result): Result {
    return attempt('write', target ? this.#final(target) : this.#destination, action);
  }

  #staged(target: Bytes): Bytes {
    return `${this.#root}/new/${target}`;
  }

  #final(target: Bytes): Bytes {
    return under(this.#destination, target);
  }
}

/** Stops at a folder that is not empty: another run may be writing beside this one. */
function removeEmptyFolders(innermost: string, outermost: string): void {
  for (let folder = resolve(innermost); folder.startsWith(resolve(outermost)); folder = dirname(folder)) {
    if (fs.readdirSync(folder).length > 0) return;
    fs.rmdirSync(folder);
  }
}
