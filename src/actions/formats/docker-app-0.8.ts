import { parseJson } from '../../base/json/read.ts';
import type { Origin } from '../../clients/oci/content.ts';
import type { Descriptor } from '../../clients/oci/descriptor.ts';
import type { Index } from '../../clients/oci/manifest.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { toBundle } from '../../cnab/bundle/parse.ts';
import { formatReference } from '../../compose/images/reference.ts';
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
