import { Readable } from 'node:stream';
import * as v from 'valibot';
import type { Spool } from '../archive/spool.ts';
import { openTar, type TarFile } from '../archive/tar-file.ts';
import { type Engine, engineMessage } from '../docker/engine.ts';
import { StowageError } from '../errors.ts';
import { checkShape, parseJson } from '../json/read.ts';
import type { ContentSource } from '../oci/content.ts';
import { type Descriptor, isForeign } from '../oci/descriptor.ts';
import { blobPath, layoutSource } from '../oci/layout/source.ts';
import { readManifest } from '../oci/manifest.ts';

/** What `docker save` gives. Old and new engines both list it in manifest.json. */
interface Export {
  readonly tar: TarFile;
  readonly config: Buffer;
  /** Paths in the archive, from the bottom layer up. */
  readonly layers: readonly string[];
}

const listSchema = v.looseTuple([v.object({ Config: v.string(), Layers: v.nullish(v.array(v.string())) })]);

/** The spool must be empty. */
export async function exportImage(engine: Engine, id: string, name: string, spool: Spool, signal?: AbortSignal) {
  try {
    const stream = await engine.client.getImage(id).get();
    await spool.append(Readable.from(stream), signal);
  } catch (cause) {
    if (cause instanceof StowageError || signal?.aborted) throw cause;
    throw new StowageError(`cannot export ${name} from the engine: ${engineMessage(cause)}`, { cause });
  }
  const where = `the engine's export of ${name}`;
  const tar = await openTar(spool.file, { name: where, links: true });
  const [{ Config, Layers }] = checkShape(parseJson(await tar.read('manifest.json'), where), listSchema, where);
  return { tar, config: await tar.read(Config), layers: Layers ?? [] } satisfies Export;
}

/**
 * In containerd's store an image's ID is the digest of its manifest or index. If all of that is there, and compressed,
 * it is handed on as it is, so its digest holds and its platforms stay together.
 */
export async function storedContent({ tar, config }: Export, id: string, name: string) {
  if (!tar.has(blobPath(id)) || (await tar.read(blobPath(id))).equals(config)) return undefined;
  const source: ContentSource = layoutSource(tar, name);
  const isPresent = (blob: Descriptor) => isForeign(blob) || tar.has(blobPath(blob.digest));
  const isReady = async (descriptor: Descriptor): Promise<boolean> => {
    if (!isPresent(descriptor)) return false;
    const manifest = await readManifest(source, descriptor);
    if (manifest.kind === 'index') return (await Promise.all(manifest.manifests.map(isReady))).every(Boolean);
    return manifest.layers.every((layer) => isPresent(layer) && !layer.mediaType.endsWith('.tar'));
  };
  const { descriptor } = await source.resolve(id);
  return (await isReady(descriptor)) ? { source, descriptor } : undefined;
}
