import { posix } from 'node:path';
import { packTar, type TarEntry } from '../../../src/base/archive/tar.ts';
import { sha256 } from '../../../src/base/digest.ts';
import { engineMessage, ifMissing } from '../../../src/clients/docker/engine.ts';
import { type Contents, type PlacedFile, recordOf } from '../../../src/compose/translate/folders/contents.ts';
import { STATE } from '../../../src/compose/translate/folders/script.ts';
import { foldersAround } from '../../../src/compose/translate/package-files.ts';
import type { Mount } from '../../../src/compose/translate/swarm/spec.ts';
import { pathOf } from '../api.ts';
import type { Swarm } from '../manager.ts';
import { type Container, withContainer } from './containers.ts';
import { type FileOwner, obtainImage, type Runnable } from './owner.ts';
import { stateName, wholeVolume } from './whole-volume.ts';

// This does through the engine what folders/script.ts does in a shell, and keeps the same records.

const [TOP, STATE_FOLDER] = ['stowage/files', 'stowage/state'];

/** One service's need of a volume. */
export interface Need {
  readonly service: Runnable;
  readonly contents: Contents;
  owner(): Promise<FileOwner | undefined>;
}

interface Noted {
  readonly digest: string;
  readonly mode: string;
  readonly path: string;
}

export async function fillOnManager(swarm: Swarm, Image: string, mount: Mount, needs: readonly Need[]): Promise<void> {
  const name = mount.Source ?? '';
  const isNew = !(await swarm.api('GET', pathOf('volume', name)).catch(ifMissing));
  const hasFiles = needs.some(({ contents }) => contents.files.length > 0);
  if (!isNew && !hasFiles && needs.every(({ contents }) => contents.folders.every((folder) => !folder))) return;

  const Mounts = wholeVolume(swarm, mount, `/${TOP}`, hasFiles ? `/${STATE_FOLDER}` : undefined);
  // Records that have outlived their volume would keep the files from being placed again.
  if (isNew) await swarm.api('DELETE', pathOf('volume', stateName(name))).catch(ifMissing);
  if (isNew) swarm.print(`Creating volume ${name}`);
  try {
    await withContainer(swarm, { Image, Mounts }, async (container) => {
      const noted = hasFiles && !isNew ? await readRecords(container) : new Map<string, Noted>();
      const filling = { swarm, name, container, noted, isNew };
      await removeDropped(filling, needs, Mounts);
      const entries = await entriesFor(filling, needs);
      if (entries.length > 0) await container.write(packTar(entries));
    });
  } catch (error) {
    // The next try would take it for one that is ready.
    if (isNew) await swarm.api('DELETE', pathOf('volume', name)).catch(() => {});
    throw error;
  }
}

interface Filling {
  readonly swarm: Swarm;
  readonly name: string;
  readonly container: Container;
  /** By the key of the file. */
  readonly noted: ReadonlyMap<string, Noted>;
  readonly isNew: boolean;
}

async function readRecords({ read }: Container): Promise<Map<string, Noted>> {
  const records = [...(await read(`/${STATE_FOLDER}/${STATE.placed}`))].map(([file, text]): [string, Noted] => {
    const [, digest = '', mode = '', path = ''] = /^(\S+) (\S+) ([^\n]*)/.exec(text.toString()) ?? [];
    return [posix.basename(file), { digest, mode, path }];
  });
  return new Map(records);
}

const contentAt = async ({ container, isNew }: Filling, path: string) =>
  isNew ? undefined : (await container.read(`/${TOP}/${path}`)).get(posix.basename(path));

/** A copy of a file that is about to go, if a service has changed it. */
function rescued({ swarm, name, noted }: Filling, key: string, path: string, content: Buffer | undefined): TarEntry[] {
  const { digest = 'none' } = noted.get(key) ?? {};
  if (!content || sha256(content) === digest) return [];
  const copy = `${STATE.replaced}/${key}-${digest}`;
  swarm.warn({
    message: `${path} was changed in the volume ${name} and in the package, and the package wins`,
    hint: `The other version is ${copy} in the volume ${stateName(name)}.`,
  });
  return [{ path: `${STATE_FOLDER}/${copy}`, mode: 0o600, content }];
}

/** The records come last, so that what is cut short is done again. */
async function entriesFor(filling: Filling, needs: readonly Need[]): Promise<TarEntry[]> {
  const { container, noted, isNew } = filling;
  const [entries, records]: [TarEntry[], TarEntry[]] = [[], []];
  const seen = new Set<string>();
  const isFirst = (path: string) => !seen.has(path) && seen.add(path);
  const mtime = new Date();

  // A folder goes to the first who mounts just that, before it is made as the parent of another's.
  for (const { contents, owner } of needs.toSorted((a, b) => a.contents.subpath.length - b.contents.subpath.length)) {
    const addFolders = async (folders: readonly string[]) => {
      for (const folder of ['', ...folders].filter(isFirst)) {
        const path = posix.join(TOP, folder);
        if (isNew || !(await container.has(`/${path}`))) entries.push({ path, mode: 0o777, mtime, ...(await owner()) });
      }
    };
    const addFile = async (file: PlacedFile) => {
      const { key, path, digest, mode, data } = file;
      const before = noted.get(key);
      if (before?.digest === digest && before.mode === mode.toString(8)) return;
      const present = await contentAt(filling, path);
      const isChanged = before?.digest !== digest;
      if (isChanged && !present?.equals(data)) entries.push(...rescued(filling, key, path, present));
      const content = isChanged ? data : present;
      if (content) {
        await addFolders(foldersAround(path));
        const ids = await owner();
        entries.push({ path: `${TOP}/${path}`, mode: ids ? mode : mode | 0o666, content, mtime, ...ids });
      }
      const record = Buffer.from(`${recordOf(file)}\n`);
      records.push({ path: `${STATE_FOLDER}/${STATE.placed}/${key}`, mode: 0o666, content: record });
    };
    await addFolders(contents.folders.flatMap((folder) => [...foldersAround(folder), folder]));
    for (const file of contents.files.filter(({ path }) => isFirst(path))) await addFile(file);
  }
  return [...entries, ...records];
}

/** The engine has no call that deletes a file, so this takes the `rm` of a service's image. */
async function removeDropped(filling: Filling, needs: readonly Need[], Mounts: readonly Mount[]): Promise<void> {
  const { swarm, name, container, noted } = filling;
  const packed = needs.filter(({ contents }) => contents.files.length > 0);
  const kept = new Set(packed.flatMap(({ contents }) => contents.files.map(({ key }) => key)));
  const isMounted = (path: string) =>
    packed.some(({ contents: { subpath } }) => !subpath || path.startsWith(`${subpath}/`));
  const dropped = [...noted].filter(([key, { path }]) => !kept.has(key) && isMounted(path));
  if (dropped.length === 0) return;

  const copies: TarEntry[] = [];
  for (const [key, { path }] of dropped) copies.push(...rescued(filling, key, path, await contentAt(filling, path)));
  if (copies.length > 0) await container.write(packTar(copies));
  const paths = dropped.flatMap(([key, { path }]) => [`/${TOP}/${path}`, `/${STATE_FOLDER}/${STATE.placed}/${key}`]);
  let reason = '';
  for (const service of new Set(needs.map((need) => need.service))) {
    reason = await obtainImage(swarm, service)
      .then(({ Id }) =>
        withContainer(swarm, { Image: Id, Entrypoint: ['rm', '-f', ...paths], Mounts }, ({ run }) => run()),
      )
      .then((code) => (code === 0 ? '' : `rm exited with code ${code}`), engineMessage);
    if (!reason) return;
  }
  swarm.warn({
    message: `the volume ${name} keeps ${dropped.map(([, { path }]) => path).join(', ')}, which the package no longer has: ${reason}`,
    hint: 'Remove that by hand, if it is in the way.',
  });
}
