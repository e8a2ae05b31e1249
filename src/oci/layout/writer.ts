import { fileOf, type StreamedFile, streamTar } from '../../archive/tar.ts';
import { canonicalJson } from '../../json/canonical.ts';
import type { ContentTarget, OpenBlob, Progress, RawManifest } from '../content.ts';
import { type Descriptor, MEDIA_TYPES } from '../descriptor.ts';
import { blobPath } from './source.ts';

/** Notes what is put into it, and reads each blob only while the archive is being written. */
export class LayoutWriter implements ContentTarget {
  readonly #files = new Map<string, StreamedFile>();
  readonly #progress: Progress | undefined;

  constructor(progress?: Progress) {
    this.#progress = progress;
  }

  async has({ digest }: Descriptor): Promise<boolean> {
    return this.#files.has(digest);
  }

  async putBlob(descriptor: Descriptor, open: OpenBlob): Promise<'copied'> {
    const { digest, size } = descriptor;
    const content = async () => reporting(await open(), descriptor, this.#progress);
    this.#files.set(digest, { path: blobPath(digest), size, content });
    return 'copied';
  }

  async putManifest({ descriptor: { digest }, bytes }: RawManifest): Promise<void> {
    this.#files.set(digest, fileOf(blobPath(digest), bytes));
  }

  /** The same content gives the same bytes, in whatever order it was put. `roots` go into index.json. */
  archive(roots: readonly Descriptor[]): AsyncIterable<Uint8Array> {
    const document = (path: string, value: object) => fileOf(path, Buffer.from(canonicalJson(value)));
    return streamTar([
      document('oci-layout', { imageLayoutVersion: '1.0.0' }),
      document('index.json', { schemaVersion: 2, mediaType: MEDIA_TYPES.ociIndex, manifests: roots }),
      ...[...this.#files.values()].sort((left, right) => (left.path < right.path ? -1 : 1)),
    ]);
  }
}

export async function* reporting(chunks: AsyncIterable<Uint8Array>, descriptor: Descriptor, progress?: Progress) {
  let bytes = 0;
  try {
    for await (const chunk of chunks) {
      bytes += chunk.length;
      progress?.({ descriptor, state: 'copying', bytes });
      yield chunk;
    }
  } finally {
    progress?.({ descriptor, state: bytes === descriptor.size ? 'copied' : 'failed', bytes });
  }
}
