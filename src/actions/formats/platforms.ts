import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { checkShape, parseJson } from '../../base/json/read.ts';
import type { ContentSource } from '../../clients/oci/content.ts';
import { readBlob } from '../../clients/oci/content-check.ts';
import type { Descriptor, Platform } from '../../clients/oci/descriptor.ts';
import { encodeManifest, readManifest } from '../../clients/oci/manifest.ts';
import type { LocatedImage } from './layout.ts';

const ALIASES = new Map([
  ['x86_64', 'amd64'],
  ['aarch64', 'arm64'],
]);
const USUAL_VARIANTS = new Map([
  ['arm64', 'v8'],
  ['arm', 'v7'],
  ['amd64', 'v1'],
]);

export function parsePlatform(text: string): Platform {
  const [, os, architecture, variant] = /^(\w+)\/(\w+)(?:\/([\w.]+))?$/.exec(text.toLowerCase()) ?? [];
  if (os && architecture) return { os, architecture: ALIASES.get(architecture) ?? architecture, variant };
  throw new StowageError(`"${text}" is not a platform`, {
    code: 'invalid-value',
    hint: 'The form is OS/ARCH[/VARIANT], as in linux/arm64.',
  });
}

const formatPlatform = ({ os, architecture, variant }: Platform) =>
  [os, architecture, variant].filter(Boolean).join('/');

const fits = (has: Platform, { os, architecture, variant }: Platform) =>
  has.os === os &&
  has.architecture === architecture &&
  (!variant || variant === (has.variant || USUAL_VARIANTS.get(architecture)));

const configSchema = v.object({ os: v.string(), architecture: v.string(), variant: v.optional(v.string()) });

/** BuildKit lists an image's provenance beside it, as a manifest for the platform unknown/unknown. */
const attestedBy = ({ annotations }: Descriptor) => annotations?.['vnd.docker.reference.digest'];

/** The image with only these platforms and their attestations. It must have each, or the application could not run there. */
export async function withPlatforms(name: string, image: LocatedImage, wanted: readonly Platform[]) {
  const { source } = image;
  const manifest = await readManifest(source, image.descriptor);
  const offered =
    manifest.kind === 'index'
      ? manifest.manifests.flatMap((entry) => (attestedBy(entry) ? [] : (entry.platform ?? [])))
      : [checkShape(parseJson(await readBlob(source, manifest.config), name), configSchema, name)];
  const missing = wanted.find((platform) => !offered.some((has) => fits(has, platform)));
  if (missing) {
    throw new StowageError(`${name} is not made for ${formatPlatform(missing)}`, {
      hint: `It has: ${offered.map(formatPlatform).join(', ') || 'no platform'}.`,
    });
  }
  if (manifest.kind === 'image') return image;
  const images = manifest.manifests.filter(({ platform }) => platform && wanted.some((one) => fits(platform, one)));
  const attestations = manifest.manifests.filter((entry) => images.some(({ digest }) => digest === attestedBy(entry)));
  const kept = [...new Set([...images, ...attestations])];
  if (kept.length === manifest.manifests.length) return image;

  const { mediaType } = manifest.descriptor;
  const narrowed = encodeManifest(mediaType, {
    schemaVersion: 2,
    mediaType,
    manifests: kept,
  });
  const overlay: ContentSource = {
    origin: source.origin,
    resolve: async (digest, signal) =>
      digest === narrowed.descriptor.digest ? narrowed : source.resolve(digest, signal),
    openBlob: (blob, signal) => source.openBlob(blob, signal),
    attachedTo: source.attachedTo?.bind(source),
  };
  return { source: overlay, descriptor: narrowed.descriptor };
}
