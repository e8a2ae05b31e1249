import { lstatSync, readlinkSync, statSync } from 'node:fs';
import { StowageError } from '../../base/errors.ts';
import { printable } from '../../base/text/printable.ts';
import { fromBytes, toBytes } from '../../templating/gotemplate/bytes.ts';
import { attempt, native, under } from '../../templating/interpolate/paths.ts';
import { Stage } from '../../templating/interpolate/stage.ts';
import { type Entry, walk } from '../../templating/interpolate/walk.ts';
import { COMPOSE_FILE } from './names.ts';

export interface PlannedFile {
  /** Relative to the project. */
  readonly path: string;
  readonly overwrites: boolean;
}

const MOST_NAMED = 10;

const entriesOf = (staging: string) => walk(toBytes(staging), () => false);

/** The files and links that publishing would write. Throws if anything is in their way. */
export function planFiles(staging: string, destination: string, force: boolean): PlannedFile[] {
  const files = entriesOf(staging).flatMap((entry) => {
    const overwrites = isOccupied(entry, destination);
    return entry.kind === 'folder' ? [] : { path: fromBytes(entry.path), overwrites };
  });
  const taken = files.filter(({ overwrites }) => overwrites).map(({ path }) => printable(path));
  if (force || taken.length === 0) return files;
  const more = taken.length > MOST_NAMED ? ` and ${taken.length - MOST_NAMED} more` : '';
  throw new StowageError(
    `the folder ${JSON.stringify(destination)} already has ${taken.slice(0, MOST_NAMED).join(', ')}${more}`,
    {
      code: 'already-exists',
      hint: taken.includes(COMPOSE_FILE)
        ? 'To add services to that project, use "docker-template add". --force would replace it.'
        : 'Overwrite with --force, or choose another --path.',
    },
  );
}

/** A link to a folder is not a folder: what was written through it could land anywhere. */
function isOccupied({ kind, path }: Entry, destination: string): boolean {
  const target = under(toBytes(destination), path);
  const existing = attempt('write', target, () => lstatSync(native(target), { throwIfNoEntry: false }));
  if (!existing || existing.isDirectory() === (kind === 'folder')) return existing !== undefined;
  const found = existing.isDirectory() ? 'folder' : existing.isSymbolicLink() ? 'link' : 'file';
  throw new StowageError(`${printable(fromBytes(target))} is a ${found}, where the project needs a ${kind}`, {
    code: 'already-exists',
    hint: 'Move it away, or choose another --path.',
  });
}

/** Copies the staged project into the destination, all of it or nothing. */
export function publish(staging: string, destination: string): void {
  const stage = new Stage(destination);
  try {
    for (const { kind, path } of entriesOf(staging)) {
      const source = under(toBytes(staging), path);
      if (kind === 'file') stage.addCopy(path, source);
      else if (kind === 'link') stage.addLink(path, readlinkSync(native(source), 'buffer'));
      else stage.addFolder(path, statSync(native(source)).mode);
    }
    stage.publish([]);
  } catch (error) {
    stage.discard();
    throw error;
  }
}
