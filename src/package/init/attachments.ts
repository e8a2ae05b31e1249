import { type Problem, StowageError, throwProblems, type Warn } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import { byPath, type TreeFile } from '../../base/files/tree.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import type { FileUse } from '../../compose/scan.ts';
import { NOT_PACKED } from '../../compose/translate/folders/names.ts';
import { isReservedName } from '../forms/documents.ts';
import { fileOnDisk } from '../forms/folder.ts';
import { packageBudget } from '../forms/limits.ts';
import { bindPacker } from './binds.ts';
import type { SourceProject } from './project.ts';

interface Gathered {
  /** The Compose file, with new paths for the files that could not keep theirs, and a list of the mounts left out. */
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

  const packBind = bindPacker(project, singleFile, warn);
  const notPacked = new Set<string>();
  const announced = new Set<string>();

  for (const use of project.files) {
    if (use.kind === 'secret') continue;
    const { kind, path, place } = use;
    const wanted = pathInPackage(use);
    const offset = wanted === path ? undefined : findPath(project.compose, use);
    const target = wanted === path || offset !== undefined ? wanted : undefined;
    const pack = (files: readonly TreeFile[]) => {
      for (const file of files) attach(file);
      if (offset === undefined || files.length === 0) return;
      // Without the `./` a mount would name a volume.
      moves.set(offset, { from: path, to: `${kind === 'bind' && !use.inside ? './' : ''}${target}` });
      if (!announced.has(path)) warn({ message: `${path} is packed as ${target}`, place });
      announced.add(path);
    };
    if (kind === 'bind') {
      const files = packBind(use, target);
      if (files) pack(files);
      else notPacked.add(use.inside && path !== '.' ? `./${path}` : path);
      continue;
    }

    const location = project.locate(path);
    const stats = statIfPresent(location);
    if (!stats && !use.required) continue;
    const refuse = (reason: string, hint?: string) =>
      problems.push({ message: `the ${kind} file ${path} cannot be packed, as ${reason}`, place, hint });
    if (!stats) refuse('it does not exist');
    else if (!stats.isFile()) refuse('it is not a regular file', 'Build it into an image, or use a volume.');
    else if (project.isSecret(stats)) refuse("it is also a secret's file", 'Read it from /run/secrets instead.');
    else if (singleFile) refuse('a single file cannot hold attachments', 'Leave out --single-file.');
    else if (target === undefined) {
      refuse('its path cannot be kept in a package', "Copy it into the Compose file's folder under a new name.");
    } else pack([fileOnDisk(target, location, stats)]);
  }
  throwProblems(problems);

  let { text } = project.compose;
  for (const [offset, { from, to }] of [...moves].sort(([a], [b]) => b - a)) {
    text = text.slice(0, offset) + to + text.slice(offset + from.length);
  }
  const compose = withList({ ...project.compose, text }, [...notPacked]);
  return { compose, attachments: [...attachments.values()].sort(byPath) };
}

/** Without the list, a folder that the package lacks would be taken for data, and a service would start without it. */
function withList(compose: SourceText, paths: readonly string[]): SourceText {
  if (paths.length === 0) return compose;
  const list = `${NOT_PACKED}: ${JSON.stringify(paths).split('$').join('$$')}`;
  const { text } = compose;
  const indent = /^ *(?=[^\s#%-])/m.exec(text)?.[0] ?? '';
  const candidates = [
    text.replace(/\n?(\.\.\.\s*)?$/, () => `\n${indent}${list}\n`),
    text.replace(/,?\s*\}\s*$/, () => `, ${list}}\n`),
  ];
  return candidates.map((each) => ({ ...compose, text: each })).find(hasList) ?? compose;
}

function hasList(compose: SourceText): boolean {
  try {
    const tree = parseYaml(compose);
    return tree.kind === 'map' && tree.entries.has(NOT_PACKED);
  } catch (error) {
    if (error instanceof StowageError) return false;
    throw error;
  }
}

function pathInPackage({ kind, path, inside }: FileUse): string | undefined {
  if (inside) return isReservedName(path.replace(/\/.*/, '')) ? `project-${path}` : path;
  // A Compose file's own relative paths would not survive a move.
  const movable = kind !== 'extends' && kind !== 'include';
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
