import { StowageError } from '../../base/errors.ts';
import { formatReference, type Reference, tryParseReference } from '../../compose/images/reference.ts';
import type { Metadata } from '../package.ts';

/** `<name>:<version>-invoc`, or the same suffix on the bundle's own reference. */
export function invocationImageName({ name, version }: Metadata, reference?: Reference): string {
  // A tag cannot hold the "+" of a version's build part.
  const text = reference
    ? formatReference({ ...reference, tag: `${reference.tag ?? 'latest'}-invoc` })
    : `${name.toLowerCase()}:${version.replaceAll('+', '_')}-invoc`;
  const parsed = tryParseReference(text);
  if (parsed?.tag && !parsed.digest) return text;
  throw new StowageError(`"${text}" cannot be the name of the invocation image`, {
    code: 'invalid-value',
    hint: 'Use only letters, digits, ".", "_" and "-" in the name and the version.',
  });
}
