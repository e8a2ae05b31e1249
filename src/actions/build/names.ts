import { formatReference, parseReference, type Reference } from '../../compose/images/reference.ts';

/** Where built images are on the engine. No registry has this name. */
const ON_ENGINE = 'localhost/stowage/built';

/** The tag of the newest build. */
export const LATEST = 'latest';

export const sourceTag = (digest: string): string => `source-${digest}`;

/** The repository of a service's built images: under the prefix, or with none on the engine. */
export function repositoryOf(application: string, service: string, prefix?: string): Reference {
  const words = `${application}-${service}`.toLowerCase().match(/[a-z0-9]+/g) ?? ['image'];
  return parseReference(`${prefix || ON_ENGINE}/${words.join('-')}`);
}

export const tagged = (repository: Reference, tag: string): string => formatReference({ ...repository, tag });
