import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { checkShape, parseJson } from '../../base/json/read.ts';
import type { ContentSource, RawManifest } from './content.ts';
import { verifyBytes } from './content-check.ts';
import {
  annotationsSchema,
  type Descriptor,
  describeBytes,
  descriptorSchema,
  isIndexType,
  isManifestType,
  MEDIA_TYPES,
} from './descriptor.ts';

/** What the distribution specification asks every registry to accept. */
export const MANIFEST_LIMIT = 4 * 2 ** 20;

const descriptors = v.nullish(v.array(descriptorSchema));
const headSchema = v.object({ schemaVersion: v.optional(v.number()), mediaType: v.nullish(v.string()) });
const common = {
  annotations: annotationsSchema,
  artifactType: v.nullish(v.string()),
  subject: v.nullish(v.object({ digest: v.string() })),
};
const indexSchema = v.object({ manifests: descriptors, ...common });
const imageSchema = v.object({ config: descriptorSchema, layers: descriptors, ...common });

interface Parsed extends RawManifest {
  readonly annotations: Readonly<Record<string, string>>;
  readonly artifactType?: string;
  /** The digest of the manifest that this one refers to. */
  readonly subject?: string;
}

export interface Index extends Parsed {
  readonly kind: 'index';
  readonly manifests: readonly Descriptor[];
}

export interface ImageManifest extends Parsed {
  readonly kind: 'image';
  readonly config: Descriptor;
  readonly layers: readonly Descriptor[];
}

export type Manifest = Index | ImageManifest;

export function parseManifest({ descriptor, bytes }: RawManifest, where = descriptor.digest): Manifest {
  const document = parseJson(bytes, where);
  if (isIndexType(descriptor.mediaType)) {
    const { manifests, ...rest } = checkShape(document, indexSchema, where);
    return { kind: 'index', descriptor, bytes, manifests: manifests ?? [], ...commonOf(rest) };
  }
  const { config, layers, ...rest } = checkShape(document, imageSchema, where);
  return { kind: 'image', descriptor, bytes, config, layers: layers ?? [], ...commonOf(rest) };
}

const commonOf = ({ annotations, artifactType, subject }: Omit<v.InferInput<typeof indexSchema>, 'manifests'>) => ({
  annotations: annotations ?? {},
  artifactType: artifactType ?? undefined,
  subject: subject?.digest,
});

/** A manifest's type by its content alone: a digest covers that, but not what a server says about it. */
export function manifestTypeOf(bytes: Uint8Array, where: string): string {
  const document = checkShape(parseJson(bytes, where), headSchema, where);
  if (document.schemaVersion === 1) {
    throw new StowageError(`${where} is in Docker's retired schema 1`, {
      hint: 'Push it again with a current Docker.',
    });
  }
  const type = document.mediaType || ('manifests' in document ? MEDIA_TYPES.ociIndex : MEDIA_TYPES.ociManifest);
  if (isManifestType(type)) return type;
  throw new UnknownManifestType(where, type);
}

export class UnknownManifestType extends StowageError {
  readonly mediaType: string;

  constructor(where: string, mediaType: string) {
    super(`${where} has the type ${JSON.stringify(mediaType)}, which is neither an image nor an index`);
    this.mediaType = mediaType;
  }
}

/** A new manifest or index from its JSON. */
export function encodeManifest(mediaType: string, document: object): RawManifest {
  const bytes = Buffer.from(JSON.stringify(document));
  return { descriptor: describeBytes(mediaType, bytes), bytes };
}

export const manifestTooLarge = (where: string) =>
  new StowageError(`the manifest ${where} is larger than the limit of ${MANIFEST_LIMIT / 2 ** 20} MiB`);

/** The manifest under a tag or digest, or the one that a descriptor names, whose size is then checked too. */
export async function readManifest(source: ContentSource, wanted: string | Descriptor, signal?: AbortSignal) {
  if (typeof wanted === 'string') return parseManifest(await source.resolve(wanted, signal));
  if (wanted.size > MANIFEST_LIMIT) throw manifestTooLarge(wanted.digest);
  const raw = await source.resolve(wanted.digest, signal);
  verifyBytes(raw.bytes, wanted, source.origin?.registry ?? 'its source');
  return parseManifest(raw);
}

export const childrenOf = (manifest: Manifest): readonly Descriptor[] =>
  manifest.kind === 'index' ? manifest.manifests : [manifest.config, ...manifest.layers];
