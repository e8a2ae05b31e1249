import { coerce, compareBuild, parse, type SemVer, satisfies, validRange } from 'semver';

export interface VersionRule {
  /** A version must be in one of them. With none, any will do. */
  readonly ranges: readonly string[];
  readonly prereleases: boolean;
}

/** Porter's library parts the bounds of a range with commas. */
const withoutCommas = (range: string) => range.replaceAll(',', ' ');

export const isRange = (range: string): boolean => validRange(withoutCommas(range)) !== null;

/** A tag has `_` for the `+` of a build, and may lack a minor or a patch number. */
const versionIn = (text: string): SemVer | null =>
  /^v?\d+(\.\d+)?$/.test(text) ? coerce(text) : parse(text.replace('_', '+'));

function isAllowed(text: string, { ranges, prereleases }: VersionRule): boolean {
  const version = versionIn(text);
  const range = ranges.map(withoutCommas).join(' || ') || '*';
  return version !== null && satisfies(version, range, { includePrerelease: prereleases });
}

/** Whether a bundle that is already chosen will do. Its version need not be semantic unless there is a range. */
export const isInRange = ({ version }: { readonly version: string }, { ranges }: VersionRule): boolean =>
  ranges.length === 0 || isAllowed(version, { ranges, prereleases: true });

/** The highest version that the rule allows. With no range and no version at all it is `latest`, as in Porter. */
export function highestTag(tags: readonly string[], rule: VersionRule): string | undefined {
  const [highest] = tags
    .filter((tag) => isAllowed(tag, rule))
    .sort((one, other) => compareBuild(versionIn(other) ?? other, versionIn(one) ?? one) || (one < other ? 1 : -1));
  return highest ?? (rule.ranges.length === 0 && tags.includes('latest') ? 'latest' : undefined);
}
