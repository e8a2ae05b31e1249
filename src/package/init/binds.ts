import type { Stats } from 'node:fs';
import type { Warn } from '../../base/errors.ts';
import { realPath, statIfPresent } from '../../base/files/read.ts';
import { fileInMemory, isInside, type TreeFile } from '../../base/files/tree.ts';
import type { FileUse } from '../../compose/scan.ts';
import { isFileName, plainSource } from '../../compose/translate/folders/names.ts';
import { foldersAround } from '../../compose/translate/package-files.ts';
import { fileOnDisk } from '../forms/folder.ts';
import { signOfSecret } from '../publishing/secret-looking.ts';
import { gitIgnored, repositoryOf } from './git-ignored.ts';
import { EMPTY, judgeFolder, type Verdict } from './mounted-folder.ts';
import type { SourceProject } from './project.ts';
import { signInCode } from './secrets.ts';

const WHOLE_PROJECT = 'it is the whole project';
const NOT_CARRIED = 'It starts empty: data that is there now is not carried over.';
const NOT_PACKED_HINT =
  'An install will refuse it. Copy it into the package, build it into an image, or mount an absolute path.';

/** Gives a function that decides what becomes of a bind, and says so. `target` is the path it can have in the package. */
export function bindPacker(project: SourceProject, singleFile: boolean, warn: Warn) {
  const binds = project.files.filter(({ kind }) => kind === 'bind');
  const written = new Set(binds.filter(({ readOnly }) => !readOnly).map(({ path }) => plainSource(path)));
  const boundary = realPath(repositoryOf(project.locate('.')));
  const isIgnored = gitIgnored(project.locate('.'));
  const verdicts = new Map<string, Verdict>();
  const named = new Set<string>();

  const judge = ({ path }: FileUse, target: string | undefined, stats: Stats | undefined): Verdict => {
    const unfit = (reason: string): Verdict => ({ kind: 'unfit', reason });
    if (path.startsWith('~')) {
      return isFileName(path)
        ? unfit('it is a file of your home folder')
        : { kind: 'data', reason: 'it is in your home folder' };
    }
    if (!stats) return { kind: 'data', reason: 'it does not exist' };
    if (/^\.\.?(\/\.\.)*$/.test(path)) return unfit(WHOLE_PROJECT);
    const location = project.locate(path);
    if (!stats.isDirectory() && !stats.isFile()) return unfit('it is not a regular file');
    if (project.isSecret(stats)) return unfit("it is also a secret's file");
    const isWritten = (inner: string) => {
      const source = plainSource(path + inner.slice((target ?? path).length));
      return [...foldersAround(source), source].some((each) => written.has(each));
    };
    const verdict: Verdict = stats.isFile()
      ? { kind: 'files', files: [fileOnDisk(target ?? path, location, stats)], leftOut: [] }
      : judgeFolder({ path: target ?? path, location, isWritten, boundary, isIgnored, isSecret: project.isSecret });
    const staysEmpty = verdict.kind === 'data' && verdict.reason === EMPTY && !isWritten(path) && target === path;
    // The placeholder tells an install that nothing was forgotten.
    if (staysEmpty && !singleFile) return { kind: 'files', files: [fileInMemory(`${path}/.keep`, '')], leftOut: [] };
    if (verdict.kind === 'data') return verdict;
    if (path.startsWith('../') && !isInside(boundary, realPath(location))) return unfit('it is outside the project');
    if (singleFile) return unfit('a single file cannot hold attachments');
    return target === undefined ? unfit('its path cannot be kept in a package') : verdict;
  };

  const announce = ({ path, inside, place }: FileUse, verdict: Verdict, isMissingFile: boolean) => {
    // Only an install can tell whether the service's image has a copy, and it says what it finds.
    if (verdict.kind === 'unfit' && verdict.reason === WHOLE_PROJECT && project.builds) return;
    if (verdict.kind === 'unfit' || isMissingFile) {
      const reason = verdict.kind === 'files' ? '' : verdict.reason;
      const hint = singleFile && !isMissingFile ? `${NOT_PACKED_HINT} Or leave out --single-file.` : NOT_PACKED_HINT;
      warn({ message: `the bind mount of ${path} is not packed, as ${reason}`, place, hint });
    } else if (verdict.kind === 'data') {
      warn({
        message: `${inside ? './' : ''}${path} becomes a volume of the installation, as ${verdict.reason}`,
        place,
        hint: NOT_CARRIED,
      });
    }
    if (verdict.kind !== 'files') return;
    for (const each of verdict.leftOut) {
      const hint = 'If the service needs it, put a copy in the package.';
      warn({ message: `./${each.path} is not packed with its folder, as it ${each.reason}`, place, hint });
    }
    for (const file of verdict.files.filter((each) => !named.has(each.path) && named.add(each.path))) {
      const isPrivate = file.size > 0 && !path.startsWith('../') && isIgnored(project.locate(file.path), false);
      const isBuild = file.path !== path && isIgnored(project.locate(path), true);
      const sign = signOfSecret(file) ?? signInCode(file) ?? (isPrivate && !isBuild && 'is git-ignored');
      const hint =
        'Anyone who gets the package or its image can read it. If it is a secret, declare it under "secrets".';
      if (sign) warn({ message: `the packed file ./${file.path} ${sign}`, place, hint });
    }
  };

  /** The files to pack, or `undefined` if a service would miss them. */
  return (use: FileUse, target: string | undefined): readonly TreeFile[] | undefined => {
    let verdict = verdicts.get(`${use.path}\0${target}`);
    if (!verdict) {
      const stats = use.path.startsWith('~') ? undefined : statIfPresent(project.locate(use.path));
      verdict = judge(use, target, stats);
      verdicts.set(`${use.path}\0${target}`, verdict);
      announce(use, verdict, !stats && isFileName(use.path));
    }
    return verdict.kind === 'files' ? verdict.files : verdict.kind === 'data' ? [] : undefined;
  };
}
