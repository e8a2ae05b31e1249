import { type Problem, StowageError } from '../../../base/errors.ts';
import type { Bundle } from '../../../cnab/bundle/bundle.ts';
import { dependenciesOf } from '../../../cnab/bundle/dependencies/check.ts';
import type { Dependency } from '../../../cnab/bundle/dependencies/read.ts';
import { isInRange } from '../../../cnab/bundle/dependencies/versions.ts';
import { formatReference, parseReference } from '../../../compose/images/reference.ts';
import type { BaseHost } from '../../host.ts';
import type { FetchOptions } from '../registries.ts';
import { type AppSource, findByReference } from '../source.ts';
import { chooseReference } from './choose.ts';

export type BundleSource = AppSource & { readonly bundle: Bundle; readonly reference: string };

/** The bundles that lead to a dependency, from its parent up to the application. */
export type Ancestors = readonly [AppSource, ...AppSource[]];

const MOST_LEVELS = 16;

const nameOf = ({ reference, bundle, app }: AppSource) => reference ?? (bundle ?? app.metadata).name;

/** Fetches a dependency as any reference is fetched, so the same keys and the same trust policy hold for it. */
export async function resolveDependency(
  host: BaseHost,
  ancestors: Ancestors,
  dependency: Dependency,
  options: FetchOptions,
): Promise<BundleSource> {
  const reference = formatReference(await chooseReference(host, ancestors[0], dependency, options));
  const source = await findByReference(host, reference, options);
  if (!source?.bundle) {
    const hint = 'Push it with "docker-app push", and name it as REGISTRY/NAME.';
    throw new StowageError(`${reference} is not a bundle that can be fetched`, { code: 'not-found', hint });
  }
  const { digest } = parseReference(dependency.bundle);
  if (digest && digest !== source.digest) throw new StowageError(`${reference} is not ${dependency.bundle}`);
  const { version } = source.bundle;
  // A tag can be moved, but the version inside the bundle is covered by its signature.
  if (!isInRange(source.bundle, dependency)) {
    const message = `${reference} is version ${version}, which is not in the range ${dependency.ranges.join(' || ')}`;
    throw new StowageError(message, { code: 'invalid-value' });
  }
  const chain = [...ancestors.toReversed().map(nameOf), reference].join(' -> ');
  if (ancestors.some((each) => each.reference === reference || (each.digest && each.digest === source.digest))) {
    throw new StowageError(`the dependencies form a cycle: ${chain}`, { code: 'invalid-file' });
  }
  if (ancestors.length > MOST_LEVELS) throw new StowageError(`dependencies go deeper than ${MOST_LEVELS}: ${chain}`);
  return { ...source, reference };
}

export interface ResolvedDependency {
  /** The names that lead to it from the application, as in `db#backup`. */
  readonly path: string;
  readonly dependency: Dependency;
  readonly source: BundleSource;
}

/** Fetches all that a bundle depends on, at any depth. Each comes before its own dependencies. */
export async function resolveAll(
  host: BaseHost,
  bundle: Bundle,
  ancestors: Ancestors,
  options: FetchOptions,
  above?: string,
): Promise<ResolvedDependency[]> {
  const all: ResolvedDependency[] = [];
  for (const dependency of dependenciesOf(bundle)) {
    const path = above ? `${above}#${dependency.name}` : dependency.name;
    const source = await resolveDependency(host, ancestors, dependency, options).catch(blaming(path));
    all.push(
      { path, dependency, source },
      ...(await resolveAll(host, source.bundle, [source, ...ancestors], options, path)),
    );
  }
  return all;
}

/** A problem with the name of the dependency that it is about, and with the flags that reach that one. */
export function aboutDependency(path: string, problem: Problem): Problem {
  if (!path) return problem;
  const hint = problem.hint?.replace(/(--set|--credential-file) (?=[^\s=]+=)/g, `$1 ${path}#`);
  return { ...problem, message: `dependency "${path}": ${problem.message}`, hint };
}

export const blaming =
  (path: string) =>
  (error: unknown): never => {
    throw path && error instanceof StowageError ? error.reword((problem) => aboutDependency(path, problem)) : error;
  };
