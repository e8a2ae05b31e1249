import { basename, dirname, relative, resolve, sep } from 'node:path';
import { StowageError, type Warn } from '../../base/errors.ts';
import { byPath, fileInMemory } from '../../base/files/tree.ts';
import type { FileUse } from '../../compose/scan.ts';
import { isReservedName } from '../forms/documents.ts';
import { gatherAttachments } from './attachments.ts';
import type { SourceProject } from './project.ts';

/** As `gatherAttachments`, with the override files among the attachments. `overridePaths` are their paths there. */
export function gatherWithOverrides(project: SourceProject, singleFile: boolean, warn: Warn) {
  const { overrides, files } = project;
  if (singleFile && overrides[0]) {
    throw new StowageError(`${overrides[0].file} cannot be packed, as a single file cannot hold attachments`, {
      hint: 'Leave out --single-file, or choose one file with --compose-file.',
    });
  }
  // A path that changes is rewritten in the file that spells it.
  const movesIn = (file: string) => (use: FileUse) =>
    use.place.file === file && (use.inside ? isReservedName(use.path.replace(/\/.*/, '')) : use.path.startsWith('../'));
  const others = files.filter((use) => !overrides.some(({ file }) => movesIn(file)(use)));
  const main = gatherAttachments({ ...project, files: others }, singleFile, warn);
  const layers = overrides.map((compose) =>
    gatherAttachments({ ...project, compose, files: files.filter(movesIn(compose.file)) }, singleFile, warn),
  );

  const attachments = new Map(
    [main, ...layers].flatMap((layer) => layer.attachments.map((file) => [file.path, file] as const)),
  );
  const overridePaths = layers.map(({ compose: { file, text } }) => {
    const own = relative(resolve(dirname(project.compose.file)), resolve(file)).replaceAll(sep, '/');
    let path = /^(\.\.\/|\w:)/.test(own) || isReservedName(own) ? `project-${basename(own)}` : own;
    while (attachments.has(path)) path = `project-${basename(path)}`;
    attachments.set(path, fileInMemory(path, text));
    return path;
  });
  return { ...main, attachments: [...attachments.values()].sort(byPath), overridePaths };
}
