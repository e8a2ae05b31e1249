import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readlink, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { sha256 } from '../../base/digest.ts';
import { listContext } from '../../clients/builder/context.ts';
import { dockerfileOf, pathsReadBy } from '../../clients/builder/dockerfile.ts';
import { isRemoteContext } from '../../compose/schema/development.ts';
import { definitionOf } from '../../package/built-images.ts';
import { type PlannedBuild, serviceOfContext } from './plan.ts';

/** History, and what our own commands write beside a project. */
const NO_SOURCE = /^(\.git|bundle\.json|[^/]*\.(chart|dockerapp))$/;

/**
 * A digest of all that each build reads on this machine, by its service. It names an image before that is built, and is
 * the same in every clone. It never stands in for a build: only the builder knows whether a base image has moved.
 */
export async function sourceDigests(builds: readonly PlannedBuild[]): Promise<Map<string, string>> {
  const digests = new Map<string, string>();
  const folders = new Map<string, string>();
  async function ofFolder(folder: string, starts: readonly string[], dockerfile?: string): Promise<string> {
    if (isRemoteContext(folder) || serviceOfContext(folder)) return folder;
    const key = JSON.stringify([folder, starts, dockerfile]);
    const digest = folders.get(key) ?? (await digestOfFolder(folder, starts, dockerfile));
    folders.set(key, digest);
    return digest;
  }
  for (const { key, service, build, needs } of builds) {
    const instructions = dockerfileOf(build);
    const parts = [
      definitionOf(service),
      instructions,
      [...(build.args ?? [])],
      build.platforms,
      needs.map((other) => digests.get(other)),
      await ofFolder(build.context, pathsReadBy(instructions), build.dockerfile),
    ];
    for (const folder of build.additional_contexts?.values() ?? []) parts.push(await ofFolder(folder, ['']));
    digests.set(key, sha256(JSON.stringify(parts)).slice(0, 12));
  }
  return digests;
}

async function digestOfFolder(folder: string, starts: readonly string[], dockerfile?: string): Promise<string> {
  const isWanted = (path: string) =>
    !NO_SOURCE.test(path) && starts.some((start) => path.startsWith(start) || start.startsWith(`${path}/`));
  const hash = createHash('sha256');
  for (const [path, entry] of listContext(folder, { dockerfile, isWanted })) {
    const location = join(folder, path);
    hash.update(`\0${path}\0`);
    try {
      if (entry.isSymbolicLink()) hash.update(`link ${await readlink(location)}`);
      if (!entry.isFile()) continue;
      const { mode, size } = await stat(location);
      hash.update(`${mode & 0o100} ${size} `);
      for await (const chunk of createReadStream(location)) hash.update(chunk);
    } catch {
      // If the build needs a file that cannot be read, the builder says so.
    }
  }
  return hash.digest('hex');
}
