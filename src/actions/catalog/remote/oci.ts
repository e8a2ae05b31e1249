import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { extract } from 'tar';
import { decompressed } from '../../../base/archive/compression.ts';
import { StowageError } from '../../../base/errors.ts';
import { isInside } from '../../../base/files/tree.ts';
import { type Descriptor, MEDIA_TYPES } from '../../../clients/oci/descriptor.ts';
import { readManifest } from '../../../clients/oci/manifest.ts';
import { openRegistries } from '../../../clients/registry/index.ts';
import { parseReference } from '../../../compose/images/reference.ts';
import type { Remote, RemoteOptions } from './remote.ts';

const LIMIT_MIB = 256;
const TIMING = { stallMs: 20_000, pausesMs: [200] };

/** An image that holds a library at its root, or an artifact whose layers are its files and folders. */
export function ociRemote(address: string, { configFolder, env, signal, warn }: RemoteOptions): Remote {
  const reference = parseReference(address.slice('oci://'.length));
  const repository = openRegistries({ configFolder, env, signal, warn, timing: TIMING }).repository(reference);
  let bytes = 0;
  async function* counted(chunks: AsyncIterable<Buffer>) {
    for await (const chunk of chunks) {
      bytes += chunk.length;
      if (bytes > LIMIT_MIB * 2 ** 20)
        throw new StowageError(`the library is larger than the limit of ${LIMIT_MIB} MiB`);
      yield chunk;
    }
  }

  async function layersOf(wanted: string | Descriptor): Promise<readonly Descriptor[]> {
    const manifest = await readManifest(repository, wanted, signal);
    if (manifest.kind === 'image') return manifest.layers;
    // A library is the same on every platform. Attestations have none.
    const first = manifest.manifests.find(({ platform }) => platform?.os !== 'unknown');
    return first ? layersOf(first) : [];
  }

  async function unpack(layer: Descriptor, destination: string, isAlone: boolean): Promise<void> {
    const { 'org.opencontainers.image.title': title, 'io.deis.oras.content.unpack': isFolder } =
      layer.annotations ?? {};
    const content = await repository.openBlob(layer, signal);
    // `oras push REFERENCE FOLDER` keeps the folder's path. A template's own `assets` is no such wrapping.
    const path = posix
      .normalize(title ?? '.')
      .split('/')
      .filter((part) => part !== '' && part !== '.');
    const strip = isAlone && path.join('/') !== 'assets' ? path.length : 0;
    if (!title || isFolder)
      return pipeline(
        counted(decompressed(content)),
        extract({ cwd: destination, strip, strict: true, preserveOwner: false, filter: isPlain }),
      );
    const file = join(destination, title);
    if (!isInside(destination, file))
      throw new StowageError(`the file ${JSON.stringify(title)} leads out of the library`);
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, await buffer(counted(content)));
  }

  /** With no links, nothing can be written through one. */
  function isPlain(path: string, entry: object): boolean {
    const isKept = 'type' in entry && ['File', 'OldFile', 'Directory'].includes(String(entry.type));
    if (!isKept) warn({ message: `${JSON.stringify(path)} in ${address} is left out, as it is no file or folder` });
    return isKept;
  }

  return {
    folder: '',
    lookUp: async () =>
      reference.digest ?? (await repository.resolve(reference.tag ?? 'latest', signal)).descriptor.digest,
    async download(digest, destination) {
      const layers = (await layersOf(digest)).filter(({ mediaType }) => mediaType !== MEDIA_TYPES.ociEmpty);
      for (const layer of layers) await unpack(layer, destination, layers.length === 1);
    },
  };
}
