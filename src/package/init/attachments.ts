import { type Problem, throwProblems, type Warn } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import { byPath, type TreeFile } from '../../base/files/tree.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import type { FileUse } from '../../compose/scan.ts';
import { isReservedName } from '../forms/documents.ts';
import { fileOnDisk } from '../forms/folder.ts';
import { packageBudget } from '../forms/limits.ts';
import { settingsIn } from './mounted-folder.ts';
import type { SourceProject } from './project.ts';

interface Gathered {
  /** The Compose file, with new paths for the files that could not keep theirs. */
  readonly compose: SourceText;
  readonly attachments: readonly TreeFile[];
}

/** Collects the files that a project refers to, apart from its secrets. */
export function gatherAttachments(project: SourceProject, singleFile: boolean, warn: Warn): Gathered {
  const attachments = new Map<string, TreeFile>();
  const moves = new Map<number, { from: string; to: string }>();
  const problems: Problem[] = [];
  const spend = packageBudget(project.compose.file);
  const attach = (file: TreeFile) => {
    if (!attachments.has(file.path)) spend(file.size);
    attachments.set(file.path, file);
  };

  for (const use of project.files) {
    if (use.kind === 'secret') continue;
    const { kind, path, place } = use;
    const location = project.locate(path);
    const stats = statIfPresent(location);
    if (!stats && !use.required && kind !== 'bind') continue;
    const target = pathInPackage(use);
    const offset = target === path ? undefined : findPath(project.compose, use);

    const leaveOut = (reason: string, hint?: string) => {
      if (kind === 'bind') warn({ message: `the bind mount of ${path} is not packed, as ${reason}`, place, hint });
      else problems.push({ message: `the ${kind} file ${path} cannot be packed, as ${reason}`, place, hint });
    };
    if (!stats) leaveOut('it does not exist');
    else if (kind === 'bind' && stats.isDirectory()) {
      const files = singleFile ? 'a single file cannot hold attachments' : settingsIn(project, use);
      if (typeof files === 'string') leaveOut(files, singleFile ? 'Leave out --single-file.' : folderHint(use));
      else for (const file of files) attach(file);
    } else if (!stats.isFile()) leaveOut('it is not a regular file', 'Build it into an image, or use a volume.');
    else if (project.isSecret(stats)) leaveOut("it is also a secret's file", 'Read it from /run/secrets instead.');
    else if (singleFile) leaveOut('a single file cannot hold attachments', 'Leave out --single-file.');
    else if (target === undefined || (target !== path && offset === undefined)) {
      leaveOut('its path cannot be kept in a package', "Copy it into the Compose file's folder under a new name.");
    } else {
      if (offset !== undefined) moves.set(offset, { from: path, to: target });
      if (attachments.has(target)) continue;
      if (target !== path) warn({ message: `${path} is packed as ${target}`, place });
      attach(fileOnDisk(target, location, stats));
    }
  }
  throwProblems(problems);

  let { text } = project.compose;
  for (const [offset, { from, to }] of [...moves].sort(([a], [b]) => b - a)) {
    text = text.slice(0, offset) + to + text.slice(offset + from.length);
  }
  return { compose: { ...project.compose, text }, attachments: [...attachments.values()].sort(byPath) };
}

const folderHint = ({ path, inside }: FileUse) =>
  inside && path !== '.'
    ? `If it is a few files that are only read and hold no secret, copy it to ${path} in the package. Else build it into an image, or use a volume.`
    : 'Build it into an image, or use a volume.';

function pathInPackage({ kind, path, inside }: FileUse): string | undefined {
  if (inside) return isReservedName(path) ? `project-${path}` : path;
  // A Compose file's own relative paths would not survive a move, and a mount from outside means the host's file.
  const movable = kind === 'config' || kind === 'env_file' || kind === 'label_file';
  return movable && path.startsWith('../')
    ? path.replace(/^(?:\.\.\/)+/, (ups) => 'parent/'.repeat(ups.length / 3))
    : undefined;
}

/** The offset at which the main file spells the path out, if it does. */
function findPath({ file, text }: SourceText, { path, place }: FileUse): number | undefined {
  if (place.file !== file || place.line === undefined) return undefined;
  const lines = text.split('\n', place.line - 1);
  const start = lines.reduce((sum, line) => sum + line.length + 1, (place.column ?? 1) - 1);
  const escaped = path.replace(/[^\w/]/g, (character) => (character < '\x7f' ? `\\${character}` : character));
  const found = text.slice(start).search(new RegExp(`(?<=(?:^|[\\s"'[,])(?:\\./)?)${escaped}(?=$|[\\s"',:\\]}])`));
  return found < 0 ? undefined : start + found;
}
