import type { Descriptor } from '../../clients/oci/descriptor.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { formatReference, tryParseReference } from '../../compose/images/reference.ts';

/**
 * What an archived bundle is called: by the reference that it came with, or else `<name>:<version>`.
 * A digest counts only if it is the bundle's own, since the bundle store trusts a digest.
 */
export function archiveName({ name, version }: Bundle, { digest }: Descriptor, given: string | undefined): string {
  const reference = tryParseReference(given ?? '');
  if (reference && (!reference.digest || reference.digest === digest)) return formatReference(reference);
  const words = name.toLowerCase().match(/[a-z0-9]+/g) ?? ['bundle'];
  const repository =
    /^[^/:@]+$/.test(name) && tryParseReference(name.toLowerCase()) ? name.toLowerCase() : words.join('-');
  // A tag cannot hold the "+" of a version's build part.
  return `${repository}:${version.replace(/^\W|[^\w.-]/g, '_').slice(0, 128) || 'latest'}`;
}
