import type { ContentSource } from '../../clients/oci/content.ts';
import type { Descriptor } from '../../clients/oci/descriptor.ts';
import type { Index } from '../../clients/oci/manifest.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';

/** The annotations that cnab-to-oci defines. */
export const ANNOTATIONS = {
  role: 'io.cnab.manifest.type',
  component: 'io.cnab.component.name',
  originalName: 'io.cnab.component.original_name',
  title: 'org.opencontainers.image.title',
  version: 'org.opencontainers.image.version',
  description: 'org.opencontainers.image.description',
  authors: 'org.opencontainers.image.authors',
  keywords: 'io.cnab.keywords',
} as const;

export const BUNDLE_CONFIG_TYPE = 'application/vnd.cnab.config.v1+json';

export interface LocatedImage {
  readonly source: ContentSource;
  readonly descriptor: Descriptor;
}

/** By the reference that the bundle has for each. */
export type BundleImages = ReadonlyMap<string, LocatedImage>;

export const imageNamesOf = ({ invocationImages, images = {} }: Bundle): string[] => [
  ...new Set([...invocationImages, ...Object.values(images)].map(({ image }) => image)),
];

export const indexAnnotations = (bundle: Bundle) => ({
  [ANNOTATIONS.keywords]: bundle.keywords && JSON.stringify(bundle.keywords),
  'io.cnab.runtime_version': bundle.schemaVersion,
  'io.docker.app.format': 'cnab',
  'io.docker.type': 'app',
  'org.opencontainers.artifactType': 'application/vnd.cnab.manifest.v1',
  [ANNOTATIONS.authors]:
    bundle.maintainers && JSON.stringify(bundle.maintainers.map(({ name, email, url }) => ({ name, email, url }))),
  [ANNOTATIONS.description]: bundle.description ?? '',
  [ANNOTATIONS.title]: bundle.name,
  [ANNOTATIONS.version]: bundle.version,
});

export const withRole = ({ manifests }: Index, role: string): Descriptor[] =>
  manifests.filter(({ annotations }) => annotations?.[ANNOTATIONS.role] === role);
