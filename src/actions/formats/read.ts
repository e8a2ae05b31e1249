import { StowageError } from '../../base/errors.ts';
import { parseJson } from '../../base/json/read.ts';
import { isObject } from '../../base/json/value.ts';
import type { ContentSource, Origin } from '../../clients/oci/content.ts';
import { readBlob } from '../../clients/oci/content-check.ts';
import { type Index, type Manifest, readManifest } from '../../clients/oci/manifest.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { parseBundle } from '../../cnab/bundle/parse.ts';
import { formatReference } from '../../compose/images/reference.ts';
import { bundleFromIndex } from './docker-app-0.8.ts';
import { ANNOTATIONS, type BundleImages, withRole } from './layout.ts';

export interface ReadBundle {
  readonly bundle: Bundle;
  readonly index: Index;
  readonly images: BundleImages;
  /** What was read, from the index down to the bundle. */
  readonly documents: readonly Buffer[];
}

/** Reads a bundle in the cnab-to-oci layout, and none of its images. `where` names it in errors. */
export async function readBundle(source: ContentSource, tagOrDigest: string, where = tagOrDigest): Promise<ReadBundle> {
  return readBundleAt(source, await readManifest(source, tagOrDigest), where);
}

export async function readBundleAt(source: ContentSource, index: Manifest, where: string): Promise<ReadBundle> {
  const entry = index.kind === 'index' ? withRole(index, 'config')[0] : undefined;
  const manifest = entry && (await readManifest(source, entry));
  if (index.kind !== 'index' || manifest?.kind !== 'image') {
    throw new StowageError(`${where} is an image, not an application`, {
      hint: 'Name something that "docker-app push" or another CNAB tool has pushed.',
    });
  }
  const bytes = await readBlob(source, manifest.config);
  const config = parseJson(bytes, where);
  const bundle =
    isObject(config) && 'schema_version' in config && !config.invocationImages
      ? bundleFromIndex(config, index, source.origin, where)
      : parseBundle(bytes, where);

  const components = withRole(index, 'component');
  const listed = [
    ...bundle.invocationImages.slice(0, 1).map((image) => [image, withRole(index, 'invocation')[0]] as const),
    ...Object.entries(bundle.images ?? {}).map(
      ([name, image]) => [image, components.find((one) => one.annotations?.[ANNOTATIONS.component] === name)] as const,
    ),
  ];
  const images = listed.map(([{ image, contentDigest }, found]) => {
    if (!found)
      throw new StowageError(`${where} lacks its image ${image}`, { code: 'not-found', hint: 'Push it again.' });
    const { mediaType, digest, size } = found;
    if (contentDigest && contentDigest !== digest) {
      throw new StowageError(`${where} wants ${image} with the digest ${contentDigest}, but holds ${digest}`);
    }
    return [image, { source, descriptor: { mediaType, digest, size } }] as const;
  });
  return { bundle, index, images: new Map(images), documents: [index.bytes, manifest.bytes, bytes] };
}

/** Where each of a bundle's images is, given the repository that holds the bundle. */
export const relocationTo = ({ registry, repository }: Origin, images: BundleImages): Record<string, string> =>
  Object.fromEntries(
    [...images].map(([name, { descriptor }]) => [
      name,
      formatReference({ registry, repository, digest: descriptor.digest }),
    ]),
  );
