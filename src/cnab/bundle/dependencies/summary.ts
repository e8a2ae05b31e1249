import type { Dependency } from './read.ts';

/** What `inspect` shows of a dependency. The values that it is given may be secret, and are left out. */
export interface DependencySummary {
  readonly name: string;
  readonly bundle: string;
  readonly version?: string;
}

/** It is spread into a summary, which has no such key if there are none. */
export const summarizeDependencies = (all: readonly Dependency[]): { dependencies?: DependencySummary[] } =>
  all.length === 0
    ? {}
    : {
        dependencies: all.map(({ name, bundle, ranges }) => ({
          name,
          bundle,
          version: ranges.join(' || ') || undefined,
        })),
      };

export const DEPENDENCY_HEADERS = ['Dependency', 'Bundle', 'Version'] as const;

export const dependencyRows = (all: readonly DependencySummary[] = []): string[][] =>
  all.map(({ name, bundle, version = '' }) => [name, bundle, version]);
