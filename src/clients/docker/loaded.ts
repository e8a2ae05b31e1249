/**
 * An engine knows a manifest's digest only of an image that it has pulled. One that was loaded from an archive gets a
 * name with that digest for its tag, which is the same on every engine and replaces none of the user's own tags.
 */
export const loadedName = (digest: string): string =>
  `localhost/stowage/loaded:${digest.replace(':', '-').slice(0, 128)}`;
