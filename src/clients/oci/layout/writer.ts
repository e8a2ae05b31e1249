import type { Readable } from 'node:stream';
import { fileOf, streamTar } from '../../../base/archive/tar.ts';
import { canonicalJson } from '../../../base/json/canonical.ts';
import type { Attachment, ContentSource, ContentTarget, OpenBlob, Progress, RawManifest } from '../content.ts';
import { ContentMissing } from '../content-check.ts';
import { type Descriptor, MEDIA_TYPES } from '../descriptor.ts';
import { rootOf } from './attachments.ts';
import { blobPath } from './source.ts';

/** Notes what is put into it, and reads each blob only while the archive is being written. */
export class LayoutWriter implements ContentTarget, ContentSource {
  readonly #manifests = new Map<string, RawManifest>();
  readonly #blobs = new Map<string, { descriptor: Descriptor; open: OpenBlob }>();
  readonly #attached = new Map<string, Descriptor>();

  async has({ digest }: Descriptor): Promise<boolean> {
    return this.#manifests.has(digest) || this.#blobs.has(digest);
  }

  async putBlob(descriptor: Descriptor, open: OpenBlob): Promise<'copied'> {
    this.#blobs.set(descriptor.digest, { descriptor, open });
    return 'copied';
  }

  async putManifest(manifest: RawManifest): Promise<void> {
    this.#manifests.set(manifest.descriptor.digest, manifest);
  }

  async attach(attachment: Attachment): Promise<void> {
    this.#attached.set(attachment.tag ?? attachment.manifest.descriptor.digest, rootOf(attachment));
  }

  async resolve(digest: string): Promise<RawManifest> {
    return this.#manifests.get(digest) ?? missing(digest);
  }

  async openBlob({ digest }: Descriptor): Promise<Readable> {
    return (this.#blobs.get(digest) ?? missing(digest)).open();
  }

  /** The same content gives the same bytes, in whatever order it was put. `roots` go into index.json, before the attachments. */
  archive(roots: readonly Descriptor[], progress?: Progress): AsyncIterable<Uint8Array> {
    const document = (path: string, value: object) => fileOf(path, Buffer.from(canonicalJson(value)));
    const files = [
      ...[...this.#manifests].map(([digest, { bytes }]) => fileOf(blobPath(digest), bytes)),
      ...[...this.#blobs].map(([digest, { descriptor, open }]) => ({
        path: blobPath(digest),
        size: descriptor.size,
        content: async () => reporting(await open(), descriptor, progress),
      })),
    ];
    const attached = [...this.#attached].sort(([left], [right]) => (left < right ? -1 : 1)).map(([, root]) => root);
    const manifests = [...roots, ...attached];
    return streamTar([
      document('oci-layout', { imageLayoutVersion: '1.0.0' }),
      document('index.json', { schemaVersion: 2, mediaType: MEDIA_TYPES.ociIndex, manifests }),
      ...files.sort((left, right) => (left.path < right.path ? -1 : 1)),
    ]);
  }
}

function missing(digest: string): never {
  throw new ContentMissing(`${digest} was not put into the archive`);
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
