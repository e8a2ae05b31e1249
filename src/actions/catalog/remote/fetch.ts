import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { sha256 } from '../../../base/digest.ts';
import { errorMessage, StowageError } from '../../../base/errors.ts';
import { temporarySibling, writeFileAtomic } from '../../../base/files/atomic.ts';
import { makePrivateFolder } from '../../../base/files/folders.ts';
import { readIfPresent, statIfPresent } from '../../../base/files/read.ts';
import { isInside } from '../../../base/files/tree.ts';
import type { Fetched } from '../definitions.ts';
import { isGitAddress, withoutLogin } from '../location.ts';
import { stateFolder } from '../preferences.ts';
import type { Remote, RemoteOptions } from './remote.ts';

export interface FetchOptions extends RemoteOptions {
  /** Takes the copy of the last time. */
  readonly offline?: boolean;
  /** An older copy does not do where the remote cannot be reached. */
  readonly needsNewest?: boolean;
}

/** The folder at a git or `oci://` address. Each revision is downloaded once. */
export async function fetchFolder(address: string, options: FetchOptions): Promise<Fetched> {
  const url = withoutLogin(address);
  const remote = isGitAddress(address)
    ? (await import('./git.ts')).gitRemote(address, options)
    : (await import('./oci.ts')).ociRemote(address, options);
  const cache = join(stateFolder(options.configFolder), 'cache');
  const lastFile = join(cache, `${sha256(url)}.revision`);
  const last = readIfPresent(lastFile)?.toString();
  const rootOf = (revision: string) => join(cache, sha256(`${url.replace(/#.*/s, '')} ${revision}`));

  async function newest(): Promise<string> {
    const revision = await remote.lookUp();
    await makePrivateFolder(cache);
    if (!existsSync(rootOf(revision))) await download(remote, revision, rootOf(revision));
    if (revision !== last) await writeFileAtomic(lastFile, revision);
    return revision;
  }
  function orLast(cause: unknown): string {
    const reason = cause instanceof StowageError ? cause.problems[0].message : errorMessage(cause);
    if (!last || !existsSync(rootOf(last)) || options.needsNewest)
      throw new StowageError(`cannot fetch ${url}: ${reason}`, { cause });
    if (!options.offline) options.warn({ message: `using the cached copy of ${url}: ${reason}` });
    return last;
  }
  const revision = options.offline ? orLast(new Error('it is not in the cache')) : await newest().catch(orLast);
  const folder = join(rootOf(revision), remote.folder);
  if (isInside(rootOf(revision), folder) && statIfPresent(folder)?.isDirectory()) return { url, revision, folder };
  throw new StowageError(`there is no folder ${JSON.stringify(remote.folder)} in ${url}`, { code: 'not-found' });
}

async function download(remote: Remote, revision: string, root: string): Promise<void> {
  const fresh = temporarySibling(root);
  try {
    await mkdir(fresh);
    await remote.download(revision, fresh);
    checkLinks(fresh);
    // Another process may have got there first.
    await rename(fresh, root).catch((error: unknown) => (existsSync(root) ? undefined : Promise.reject(error)));
  } finally {
    await rm(fresh, { recursive: true, force: true });
  }
}

/** A link could have one of the user's own files rendered into a project. */
function checkLinks(root: string): void {
  for (const entry of readdirSync(root, { recursive: true, withFileTypes: true })) {
    const link = join(entry.parentPath, entry.name);
    if (!entry.isSymbolicLink() || !existsSync(link) || isInside(realpathSync(root), realpathSync(link))) continue;
    throw new StowageError(`its link ${JSON.stringify(relative(root, link))} leads out of it`);
  }
}
