import { StowageError } from '../../../base/errors.ts';
import type { Dependency } from '../../../cnab/bundle/dependencies/read.ts';
import { highestTag } from '../../../cnab/bundle/dependencies/versions.ts';
import { bundleStoreIn } from '../../../cnab/bundle/store.ts';
import { formatReference, parseReference, type Reference } from '../../../compose/images/reference.ts';
import type { BaseHost } from '../../host.ts';
import { publishedAt } from '../../trust/candidate.ts';
import { type FetchOptions, registriesOf } from '../registries.ts';
import type { AppSource } from '../source.ts';

/** The tag under which `load --tag` puts a dependency into the repository of the bundle with this digest. */
export const companionTag = (digest: string, dependency: string): string =>
  `dependency-${digest.split(':')[1]?.slice(0, 32)}-${dependency}`;

/** The reference to fetch: the copy that came with its parent, else the one that is named, else the highest version. */
export async function chooseReference(
  host: BaseHost,
  parent: AppSource,
  dependency: Dependency,
  options: FetchOptions,
): Promise<Reference> {
  const companion = await companionOf(host, parent, dependency.name, options);
  if (companion) return companion;
  const named = parseReference(dependency.bundle);
  return named.tag || named.digest ? named : { ...named, tag: await chooseTag(host, named, dependency, options) };
}

async function companionOf(host: BaseHost, parent: AppSource, name: string, options: FetchOptions) {
  const origin = publishedAt(parent);
  if (!origin || !parent.digest) return undefined;
  const reference = { ...origin, tag: companionTag(parent.digest, name) };
  if (!options.pull && bundleStoreIn(host.configFolder).read(reference)) return reference;
  // Most bundles have none, so a registry that is away must not hold up one that this machine has.
  return (await registriesOf(host, options).repository(origin).digestOf(reference.tag)) ? reference : undefined;
}

async function chooseTag(host: BaseHost, repository: Reference, dependency: Dependency, options: FetchOptions) {
  const store = bundleStoreIn(host.configFolder);
  const name = formatReference(repository);
  const kept = options.pull ? [] : store.tagsOf(repository);
  // What was loaded or built here is meant to be used, and its registry may be out of reach for good.
  const isOnlyHere = (tag: string) => !publishedAt({ ...store.read({ ...repository, tag }), reference: name });
  const local = highestTag(kept.filter(isOnlyHere), dependency);
  if (local) return local;

  const listing = registriesOf(host, options).repository(repository).tags();
  const tags = await listing.catch((error: unknown) => {
    if (!(error instanceof StowageError) || error.code !== 'unreachable' || !highestTag(kept, dependency)) throw error;
    host.reporter.warn({ message: `only this machine's versions of ${name} count: ${error.problems[0].message}` });
    return kept;
  });
  const tag = highestTag(tags, dependency);
  if (tag) return tag;
  const newest = highestTag(tags, { ranges: [], prereleases: true });
  throw new StowageError(`${name} has no version in the range ${dependency.ranges.join(' || ') || '*'}`, {
    code: 'not-found',
    hint: newest ? `Its newest is ${newest}.` : 'Check the name, and push it under its version.',
  });
}
