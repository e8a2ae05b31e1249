// An included project's `.env` that its services read too. It keeps its values, as they are that project's defaults.
import { resolve } from 'node:path';
import type { Warn } from '../../base/errors.ts';
import { fileInMemory, type TreeFile } from '../../base/files/tree.ts';
import type { FileUse, VariableUse } from '../../compose/scan.ts';
import { readTextFile } from '../forms/documents.ts';
import { usedAsItStands } from './env-files.ts';
import type { SourceProject } from './project.ts';
import { isFile } from './selection.ts';

const HEADING = '# A parameter outranks the value above.';

/** Gives the files to pack in place of the project's, and the parameters that the services now read through them. */
export function passIncludedEnvFilesThrough(project: SourceProject, isTaken: (name: string) => boolean, warn: Warn) {
  const { files, envFiles, locate } = project;
  const isOwn = (path: string) => envFiles.files.some((file) => resolve(file) === resolve(locate(path)));
  const givesVariables = ({ kind, forService, inside }: FileUse) => kind === 'env_file' && !forService && inside;
  const packed: TreeFile[] = [];
  const uses: VariableUse[] = [];

  for (const path of new Set(files.filter(givesVariables).map((use) => use.path))) {
    const readers = files.filter((use) => use.path === path && !givesVariables(use));
    const service = readers.find((use) => use.forService);
    if (!service || isOwn(path) || !isFile(locate(path))) continue;
    const verbatim = readers.find((use) => !use.mirrored);
    if (verbatim) {
      warn(usedAsItStands(path, verbatim.place));
      continue;
    }
    const names = (service.mirrored ?? []).filter(
      (name) => /^[a-z_]\w*$/i.test(name) && !isTaken(name) && readers.every((use) => use.mirrored?.includes(name)),
    );
    const lines = [readTextFile(locate(path)).text, HEADING, ...names.map((name) => `${name}=\${${name}}`), ''];
    packed.push(fileInMemory(path, lines.join('\n')));
    uses.push(...names.map((name) => ({ name, required: false, passesThrough: true, place: service.place })));
  }
  return { packed, uses };
}
