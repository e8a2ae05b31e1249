import { lstatSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { type Bytes, toBytes } from '../gotemplate/bytes.ts';
import type { Render } from './engines.ts';
import { type Placement, placeEntries } from './names.ts';
import { attempt, pathError } from './paths.ts';
import { isStage } from './stage.ts';
import { isSameFile, walk } from './walk.ts';

/** What goes where. A single file is a plan with one entry. */
export interface FilePlan extends Placement {
  readonly from: Bytes;
  readonly to: string;
  /** Whether the results replace their sources. */
  readonly inPlace: boolean;
}

export function plan(source: string, destination: string, renderNames: Render | undefined): FilePlan {
  const [from, to] = [toBytes(source), toBytes(destination)];
  const input = attempt('read', from, () => statSync(source));
  const output = attempt('write', to, () => statSync(destination, { throwIfNoEntry: false }));
  if (input.isDirectory()) {
    if (output && !output.isDirectory()) throw pathError(to, 'the destination must be a folder, as the source is one');
    const found = walk(from, (folder) => isStage(folder) || (output !== undefined && isSameFile(folder, to)));
    return { from, to: destination, ...placeEntries(from, found, renderNames), inPlace: isSameFile(from, to) };
  }

  if (!input.isFile()) throw pathError(from, 'the source must be a file or a folder');
  const folder = toBytes(source.slice(0, -basename(source).length));
  const file = { kind: 'file', path: toBytes(basename(source)) } as const;
  if (output?.isDirectory() || destination.endsWith('/')) {
    const placement = placeEntries(folder, [file], renderNames);
    return { from: folder, to: destination, ...placement, inPlace: isSameFile(folder || '.', to) };
  }
  if (output && !output.isFile()) throw pathError(to, 'the destination must be a file or a folder');
  // A link that the user names is followed, and stays a link.
  const real = output && lstatSync(destination).isSymbolicLink() ? realpathSync(destination) : destination;
  return {
    from: folder,
    to: dirname(real),
    entries: [{ ...file, target: toBytes(basename(real)) }],
    leftOut: [],
    inPlace: false,
  };
}
