import { IncomingMessage } from 'node:http';
import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type Dockerode from 'dockerode';
import * as v from 'valibot';
import { packTar, unpackTar } from '../../base/archive/tar.ts';
import { StowageError } from '../../base/errors.ts';
import { engineMessage, ifMissing } from '../../clients/docker/engine.ts';
import type { Collected } from '../../cnab/action/driver.ts';
import type { Operation } from '../../cnab/action/operation.ts';
import { MIB, MOST_OUTPUT_BYTES, MOST_OUTPUTS_BYTES } from '../../cnab/action/outputs.ts';
import { isBeneath, OUTPUTS_FOLDER, RUN_TOOL } from '../../cnab/action/paths.ts';
import { ownerOf } from './image-user.ts';

type Container = Dockerode.Container;

/** Copies, unlike mounts, reach a remote engine, and edits to them never reach the originals. */
export async function deliverFiles(container: Container, operation: Operation, user?: string) {
  const { image, files, newFiles, outputs } = operation;
  for (const path of newFiles) {
    if (!(await statOf(container, path))) continue;
    throw new StowageError(`${image.image} already has ${path}, where the bundle wants a parameter`, {
      hint: "Remove it from the image, or change the parameter's destination.",
    });
  }
  const owner = await ownerOf(user, (path) => readText(container, path));
  // The engine would make a missing folder root's.
  const made = owner.uid === 0 ? [] : await missingFolders(container, [...files.keys()]);
  // An installer may go on as another user, so everyone in the container may read the files and write outputs.
  const folders = new Set([OUTPUTS_FOLDER, ...[...outputs.values()].flatMap(foldersOf)]);
  const archive = packTar([
    ...made.map((path) => ({ path: path.slice(1), mode: 0o755, ...owner })),
    ...[...folders].map((path) => ({ path: path.slice(1), mode: 0o777, ...owner })),
    ...[...files].map(([path, content]) => ({ path: path.slice(1), mode: 0o644, content, ...owner })),
  ]);
  await container.putArchive(archive, { path: '/', noOverwriteDirNonDir: true });
}

/** The folders above these files that the image lacks, the outer ones first. */
async function missingFolders(container: Container, files: readonly string[]): Promise<string[]> {
  const above = (path: string): string[] => (path === '/' ? [] : [...above(posix.dirname(path)), path]);
  const missing: string[] = [];
  for (const folder of new Set(files.flatMap((file) => above(posix.dirname(file))))) {
    if (isBeneath(RUN_TOOL, folder)) continue;
    if (missing.includes(posix.dirname(folder)) || !(await statOf(container, folder))) missing.push(folder);
  }
  return missing;
}

/** A small file of the image, or empty text if it has none. */
async function readText(container: Container, path: string): Promise<string> {
  const content = await collect(container, (await statOf(container, path))?.linkTarget || path, MIB);
  return Buffer.isBuffer(content) ? content.toString() : '';
}

/** Takes the outputs from a container that has stopped, so that nothing changes between a look and the copy. */
export async function collectOutputs(container: Container, { outputs }: Operation): Promise<Map<string, Collected>> {
  const collected = new Map<string, Collected>();
  let room = MOST_OUTPUTS_BYTES;
  for (const [name, path] of outputs) {
    const output = await collect(container, path, room).catch((error: unknown) => ({
      refused: `cannot be read: ${engineMessage(error)}`,
    }));
    if (output) collected.set(name, output);
    if (Buffer.isBuffer(output)) room -= output.length;
  }
  return collected;
}

async function collect(container: Container, path: string, room: number): Promise<Collected | undefined> {
  const stat = await statOf(container, path);
  if (!stat) return undefined;
  if (stat.linkTarget) return { refused: 'is a link' };
  for (const folder of foldersOf(path)) {
    if ((await statOf(container, folder))?.linkTarget) return { refused: 'is behind a link' };
  }
  if (stat.mode & GO_FILE_TYPES) return { refused: 'is not a regular file' };
  if (stat.size > MOST_OUTPUT_BYTES) return { refused: `is larger than ${MOST_OUTPUT_BYTES / MIB} MiB` };
  if (stat.size > room) return { refused: `takes the action's outputs beyond ${MOST_OUTPUTS_BYTES / MIB} MiB` };
  const [content] = (await unpackTar(await buffer(await container.getArchive({ path })))).values();
  return content;
}

/** The outputs folder, and those between it and an output. */
const foldersOf = (path: string): string[] =>
  isBeneath(path, OUTPUTS_FOLDER) ? [...foldersOf(posix.dirname(path)), posix.dirname(path)] : [];

/** The bits of Go's `fs.ModeType`, in which the engine reports a mode. */
const GO_FILE_TYPES = 0x8f280000;

const statSchema = v.object({ size: v.number(), mode: v.number(), linkTarget: v.optional(v.string()) });

async function statOf(container: Container, path: string) {
  const response: unknown = await container.infoArchive({ path }).catch(ifMissing);
  if (!(response instanceof IncomingMessage)) return undefined;
  const header = String(response.resume().headers['x-docker-container-path-stat']);
  return v.parse(statSchema, JSON.parse(Buffer.from(header, 'base64').toString()));
}
