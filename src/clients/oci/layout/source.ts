import type { TarFile } from '../../../base/archive/tar-file.ts';
import type { ContentSource } from '../content.ts';
import { ContentMissing, verified, verifyBytes } from '../content-check.ts';
import { isDigest } from '../descriptor.ts';
import { MANIFEST_LIMIT, manifestTooLarge, manifestTypeOf } from '../manifest.ts';

export const blobPath = (digest: string): string => `blobs/${digest.replace(':', '/')}`;

/** The content of an archive in the OCI image layout, by digest. */
export function layoutSource(tar: TarFile, file: string): ContentSource {
  const pathOf = (digest: string) => {
    if (isDigest(digest) && tar.has(blobPath(digest))) return blobPath(digest);
    throw new ContentMissing(`the archive lacks ${digest}`, { place: { file }, hint: 'Save it again.' });
  };
  return {
    async resolve(digest) {
      const path = pathOf(digest);
      const size = tar.sizeOf(path);
      if (size > MANIFEST_LIMIT) throw manifestTooLarge(digest);
      const bytes = await tar.read(path);
      verifyBytes(bytes, { digest, size }, file);
      return { descriptor: { mediaType: manifestTypeOf(bytes, digest), digest, size }, bytes };
    },
    openBlob: async (blob) => verified(tar.stream(pathOf(blob.digest)), blob, file),
  };
}
