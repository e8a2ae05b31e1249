import type { Bundle } from '../../bundle/bundle.ts';
import { toBundle } from '../../bundle/parse.ts';
import { formatReference } from '../../docker/reference.ts';
import { parseJson } from '../../json/read.ts';
import type { Origin } from '../../oci/content.ts';
import type { Descriptor } from '../../oci/descriptor.ts';
import type { Index } from '../../oci/manifest.ts';
import { ANNOTATIONS, withRole } from './layout.ts';

const NO_REPOSITORY: Origin = { registry: 'localhost', repository: 'stowage/bundle' };

/** Docker App v0.8 pushed only actions, parameters and credentials. The rest of its bundle is in the index. */
export function bundleFromIndex(
  { actions, parameters, credentials, custom }: Record<string, unknown>,
  index: Index,
  origin: Origin | undefined,
  where: string,
): Bundle {
  const { annotations } = index;
  const list = (key: string) => (annotations[key] ? parseJson(Buffer.from(annotations[key]), where) : undefined);
  const image = ({ mediaType, digest, size, annotations }: Descriptor) => ({
    image: formatReference({ ...(origin ?? NO_REPOSITORY), digest }),
    imageType: mediaType.includes('.oci.') ? 'oci' : 'docker',
    description: annotations?.[ANNOTATIONS.originalName],
    digest,
    mediaType,
    size,
  });
  const components = withRole(index, 'component');
  const document = {
    name: annotations[ANNOTATIONS.title],
    version: annotations[ANNOTATIONS.version],
    description: annotations[ANNOTATIONS.description],
    maintainers: list(ANNOTATIONS.authors),
    keywords: list(ANNOTATIONS.keywords),
    invocationImages: withRole(index, 'invocation').map(image),
    images: Object.fromEntries(components.map((one) => [one.annotations?.[ANNOTATIONS.component], image(one)])),
    actions,
    parameters,
    credentials,
    custom,
  };
  return toBundle(document, where);
}
