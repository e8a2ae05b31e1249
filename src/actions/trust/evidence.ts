import { Readable } from 'node:stream';
import { digestOf } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { canonicalJson } from '../../base/json/canonical.ts';
import type { ContentSource, Origin } from '../../clients/oci/content.ts';
import { ContentMissing } from '../../clients/oci/content-check.ts';
import { describeBytes } from '../../clients/oci/descriptor.ts';
import { manifestTypeOf } from '../../clients/oci/manifest.ts';
import type { Signature } from '../../clients/sigstore/signature.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import type { Evidence } from '../../cnab/bundle/evidence.ts';
import type { BundleImages } from '../formats/layout.ts';
import { type ReadBundle, readBundle } from '../formats/read.ts';

export function evidenceOf({ bundle, documents }: ReadBundle, signatures: Signature[]): Evidence {
  const canonical = canonicalJson(bundle);
  return { documents: documents.map(String).filter((text) => text !== canonical), signatures };
}

/** The images that the index with this digest has for the bundle. Nothing if the evidence leads to any other bundle. */
export async function imagesCovered(
  digest: string,
  bundle: Bundle,
  { documents }: Evidence,
  origin: Origin | undefined,
): Promise<BundleImages | undefined> {
  const canonical = canonicalJson(bundle);
  const byDigest = new Map([...documents, canonical].map((text) => [digestOf(text), Buffer.from(text)]));
  const find = (wanted: string) => {
    const bytes = byDigest.get(wanted);
    if (!bytes) throw new ContentMissing(`the evidence lacks ${wanted}`);
    return bytes;
  };
  const source: ContentSource = {
    origin,
    openBlob: async (blob) => Readable.from([find(blob.digest)]),
    async resolve(wanted) {
      const bytes = find(wanted);
      return { descriptor: describeBytes(manifestTypeOf(bytes, wanted), bytes), bytes };
    },
  };
  const read = await readBundle(source, digest).catch((error: unknown) =>
    error instanceof StowageError ? undefined : Promise.reject(error),
  );
  return read && canonicalJson(read.bundle) === canonical ? read.images : undefined;
}
