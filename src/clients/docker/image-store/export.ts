import { Readable } from 'node:stream';
import type { ImageInspectInfo } from 'dockerode';
import * as v from 'valibot';
import type { Spool } from '../../../base/archive/spool.ts';
import { openTar, type TarFile } from '../../../base/archive/tar-file.ts';
import { digestOf } from '../../../base/digest.ts';
import { StowageError } from '../../../base/errors.ts';
import { checkShape, parseJson } from '../../../base/json/read.ts';
import { type Descriptor, isForeign } from '../../oci/descriptor.ts';
import { blobPath, layoutSource } from '../../oci/layout/source.ts';
import { childrenOf, type Manifest, readManifest } from '../../oci/manifest.ts';
import { type Engine, engineMessage, getFromEngine } from '../engine.ts';

/** What `docker save` gives. Both image stores list it in manifest.json. */
interface Export {
  readonly tar: TarFile;
  /** The configuration of the platform that the engine would run. */
  readonly config: Buffer;
  /** That platform's paths in the archive, from the bottom layer up. */
  readonly layers: readonly string[];
  /** From containerd's store, the manifests that are there, the image's own first. From the classic store, none. */
  readonly manifests: readonly Manifest[];
}

const listSchema = v.looseTuple([v.object({ Config: v.string(), Layers: v.nullish(v.array(v.string())) })]);

/** The spool must be empty. */
export async function exportImage(
  engine: Engine,
  image: ImageInspectInfo,
  name: string,
  spool: Spool,
  signal?: AbortSignal,
): Promise<Export> {
  try {
    const stream = await save(engine, image);
    await spool.append(Readable.from(stream), signal);
  } catch (cause) {
    if (cause instanceof StowageError || signal?.aborted) throw cause;
    throw new StowageError(`cannot export ${name} from the engine: ${engineMessage(cause)}`, { cause });
  }
  const where = `the engine's export of ${name}`;
  const tar = await openTar(spool.file, { name: where, links: true });
  const [{ Config, Layers }] = checkShape(parseJson(await tar.read('manifest.json'), where), listSchema, where);
  const config = await tar.read(Config);
  const manifests = digestOf(config) === image.Id ? [] : await manifestsUnder(tar, image.Id, where);
  return { tar, config, layers: Layers ?? [], manifests };
}

/** Names a platform if only some are present: containerd's store exports the engine's own, even if that one is missing. */
function save(engine: Engine, { Id, Manifests, Architecture }: ImageInspectInfo) {
  if (!Manifests?.some(({ Available }) => !Available)) return engine.client.getImage(Id).get();
  const present = Manifests.flatMap(({ Available, ImageData }) => (Available && ImageData ? [ImageData.Platform] : []));
  const chosen = present.find(({ architecture }) => architecture === Architecture) ?? present[0];
  if (!chosen) throw new Error('it has the layers of none of its platforms');
  const platform = JSON.stringify(chosen);
  return getFromEngine<NodeJS.ReadableStream>(engine, `/images/${Id}/get`, { platform }, { isStream: true });
}

async function manifestsUnder(tar: TarFile, digest: string, where: string): Promise<Manifest[]> {
  if (!tar.has(blobPath(digest))) return [];
  const manifest = await readManifest(layoutSource(tar, where), digest);
  const children = manifest.kind === 'index' ? manifest.manifests : [];
  return [manifest, ...(await Promise.all(children.map((child) => manifestsUnder(tar, child.digest, where)))).flat()];
}

const hasChildren = (tar: TarFile, manifest: Manifest) =>
  childrenOf(manifest).every((child) => isForeign(child) || tar.has(blobPath(child.digest)));

const isPlain = ({ mediaType }: Descriptor) => mediaType.endsWith('.tar');

/**
 * Whether the image can be handed on as containerd's store has it, so that its digest holds and its platforms and
 * attestations stay together. A lone manifest is worth writing anew if its layers can be compressed.
 */
export function isReadyAsStored({ tar, manifests }: Export): boolean {
  const [root] = manifests;
  if (!root || (root.kind === 'image' && root.layers.some(isPlain))) return false;
  return manifests.every((manifest) => hasChildren(tar, manifest));
}
