import { Readable } from 'node:stream';
import { fileOf, type StreamedFile, streamTar } from '../../base/archive/tar.ts';
import { parseReference } from '../../compose/images/reference.ts';
import type { RawManifest } from '../oci/content.ts';
import { blobPath } from '../oci/layout/source.ts';
import type { Engine } from './engine.ts';
import { awaitProgress } from './progress.ts';

interface ImageArchive {
  readonly tag: string;
  readonly files: readonly StreamedFile[];
  /** The path of the configuration, and those of the layers from the bottom up. */
  readonly config: string;
  readonly layers: readonly string[];
  /** containerd's store keeps it, and so its digest and its media types. Without one, that store makes its own. */
  readonly manifest?: RawManifest;
}

/** containerd's store reports this as ordinary progress, and keeps the image, though no container can start from it. */
const UNPACK_FAILURE = /^Error unpacking image \S+: (.*)/s;

/** Loads one image, from an archive that lists it twice: for the classic store, and in the OCI layout. */
export async function loadImage({ client }: Engine, image: ImageArchive, abortSignal?: AbortSignal): Promise<void> {
  const { tag, files, config, layers, manifest } = image;
  // The manifests come last, so that an engine loads nothing from a truncated stream.
  const archive = streamTar([
    ...files,
    ...(manifest ? layoutFiles(manifest, tag) : []),
    jsonFile('manifest.json', [{ Config: config, RepoTags: [tag], Layers: layers }]),
  ]);
  let failure: string | undefined;
  const answer = await client.loadImage(Readable.from(archive, { objectMode: false }), { quiet: true, abortSignal });
  await awaitProgress(answer, (text) => {
    failure ??= UNPACK_FAILURE.exec(text)?.[1];
  });
  if (failure === undefined) return;
  // Left tagged, the broken image would be taken for a good one next time.
  await client
    .getImage(tag)
    .remove({ force: true })
    .catch(() => {});
  throw new Error(failure);
}

const jsonFile = (path: string, value: object) => fileOf(path, Buffer.from(JSON.stringify(value)));

function layoutFiles({ descriptor, bytes }: RawManifest, name: string): StreamedFile[] {
  // containerd finds an image only by its name in full.
  const { registry, repository, tag = 'latest' } = parseReference(name);
  const annotations = { 'io.containerd.image.name': `${registry}/${repository}:${tag}` };
  const { mediaType, digest, size } = descriptor;
  return [
    fileOf(blobPath(digest), bytes),
    jsonFile('index.json', { schemaVersion: 2, manifests: [{ mediaType, digest, size, annotations }] }),
    jsonFile('oci-layout', { imageLayoutVersion: '1.0.0' }),
  ];
}
