import { basename, dirname, join, posix, relative, resolve, sep } from 'node:path';
import dockerignore from '@balena/dockerignore';
import { readRequired, realPath, statIfPresent } from '../../base/files/read.ts';
import { decodeList, gitRules, patternFor, type Rules } from '../forms/ignore-file.ts';
import type { AppPackage } from '../package.ts';

// The package is CommonJS, and its types describe a default export that it does not have.
const newDockerFilter = dockerignore as unknown as typeof dockerignore.default;

/** Gives a function that tells whether Git or Docker is told to ignore a path of the package, in words that follow "it". */
export async function readOtherIgnoreFiles(app: AppPackage): Promise<(path: string) => string | undefined> {
  const git = [...(await ownGitRules(app)), ...(await enclosingGitRules(app))];
  const dockerFile = app.attachments.find(({ path }) => path === '.dockerignore');
  const docker = newDockerFilter({ ignorecase: false }).add(dockerFile ? decodeList(dockerFile.read()) : '');
  // The nearest file that mentions a path decides, and nothing comes back out of an ignored folder.
  const isGitIgnored = (step: string) => git.map((rules) => rules(step)).find(Boolean) === 'ignored';
  return (path) => {
    if ([...foldersOf(path), path].some(isGitIgnored)) return 'is git-ignored';
    return docker.ignores(path) && path !== '.dockerignore' ? 'is listed in .dockerignore' : undefined;
  };
}

/** `a/` and `a/b/` for `a/b/c`. */
export const foldersOf = (path: string) => [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1));

/** The deepest first. A `.gitignore` counts even if `.dockerappignore` keeps it out of the package. */
function ownGitRules({ attachments, folder }: AppPackage): Promise<Rules[]> {
  const packed = new Map(attachments.map((file) => [file.path, file]));
  const folders = new Set(['', ...attachments.flatMap(({ path }) => foldersOf(path))]);
  return Promise.all(
    [...folders]
      .sort((a, b) => b.length - a.length)
      .flatMap((prefix) => {
        const name = `${prefix}.gitignore`;
        const file = packed.get(name);
        const text = file ? decodeList(file.read()) : folder && textAt(join(folder, name));
        return text ? [{ prefix, text }] : [];
      })
      .map(async ({ prefix, text }): Promise<Rules> => {
        const rules = await gitRules(text);
        return (path) => (path.startsWith(prefix) && path !== prefix ? rules(path.slice(prefix.length)) : undefined);
      }),
  );
}

/** The nearest first. Outside a repository, the folder that holds the package is taken for its project. */
async function enclosingGitRules({ folder, documents }: AppPackage): Promise<Rules[]> {
  if (!folder) return [];
  const root = realPath(folder);
  const ancestors = [root];
  for (let each = root; dirname(each) !== each; each = dirname(each)) ancestors.push(dirname(each));
  const top = ancestors.find((each) => statIfPresent(join(each, '.git')));
  const files = [
    ...ancestors
      .slice(1, top ? ancestors.indexOf(top) + 1 : 2)
      .map((base) => ({ base, text: textAt(join(base, '.gitignore')) })),
    ...(top ? [{ base: top, text: textAt(join(gitFolderOf(top), 'info', 'exclude')) }] : []),
  ];

  const all: Rules[] = [];
  for (const { base, text } of files) {
    if (!text) continue;
    const prefix = posix.join(relative(base, root).replaceAll(sep, '/'), '/').replace(/^\//, '');
    // That the whole package is ignored, as a build's output is, says nothing of any one file in it.
    const rules = await gitRules([text, ...foldersOf(prefix).map((each) => `!/${patternFor(each)}`)].join('\n'));
    const ignoresAll = [basename(documents.metadata.file), 'any-name'].every(
      (name) => rules(prefix + name) === 'ignored',
    );
    if (!ignoresAll) all.push((path) => rules(prefix + path));
  }
  return all;
}

/** In a worktree or a submodule, `.git` is a file that names the folder. */
function gitFolderOf(top: string): string {
  const own = resolve(top, /^gitdir: (.+)/.exec(textAt(join(top, '.git')) ?? '')?.[1] ?? '.git');
  return resolve(own, textAt(join(own, 'commondir'))?.trim() ?? '.');
}

const textAt = (file: string) => (statIfPresent(file)?.isFile() ? decodeList(readRequired(file)) : undefined);
