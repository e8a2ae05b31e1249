import { dirname, join, relative, resolve, sep } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { readRequired, statIfPresent } from '../../base/files/read.ts';
import { isInside } from '../../base/files/tree.ts';
import { decodeList, patternFor } from '../forms/ignore-file.ts';

/** The top of the repository that holds a folder, or else the folder itself. */
export function repositoryOf(folder: string): string {
  for (let each = resolve(folder); ; each = dirname(each)) {
    if (statIfPresent(join(each, '.git'))) return each;
    if (dirname(each) === each) return resolve(folder);
  }
}

export type IsIgnored = (location: string, isFolder: boolean) => boolean;

/** What the `.gitignore` files say of the paths around a project. That the whole project is ignored says nothing. */
export function gitIgnored(project: string): IsIgnored {
  const [home, top] = [resolve(project), repositoryOf(project)];
  const within = (folder: string, location: string) => relative(folder, location).replaceAll(sep, '/');
  const known = new Map<string, Ignore>();
  const rulesIn = (folder: string) => {
    const file = join(folder, '.gitignore');
    if (!known.has(folder)) {
      const rules = ignore({ ignorecase: false }).add(
        statIfPresent(file)?.isFile() ? decodeList(readRequired(file)) : '',
      );
      const steps = isInside(folder, home) && folder !== home ? within(folder, home).split('/') : [];
      known.set(folder, rules.add(steps.map((_, last) => `!/${patternFor(steps.slice(0, last + 1).join('/'))}/`)));
    }
    return known.get(folder);
  };
  return (path, isFolder) => {
    const location = resolve(path);
    // The nearest file that mentions a path decides.
    for (let folder = dirname(location); isInside(top, folder) && folder !== location; folder = dirname(folder)) {
      const verdict = rulesIn(folder)?.test(within(folder, location) + (isFolder ? '/' : ''));
      if (verdict?.ignored || verdict?.unignored) return verdict.ignored;
      if (folder === top) break;
    }
    return false;
  };
}
