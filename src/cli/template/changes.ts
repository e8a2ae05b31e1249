import { Option } from '@commander-js/extra-typings';
import type { ChangeResult } from '../../actions/updating/revision.ts';
import { StowageError } from '../../base/errors.ts';
import { printable } from '../../base/text/printable.ts';
import { print } from '../command.ts';

/** What the commands that change a project share. */
export const changeOptions = () =>
  [
    new Option('--path <folder>', "The project's folder (default: here)"),
    new Option('--dry-run', 'Print the changes as a diff, and make none'),
    new Option('--no-network', "Run the templates' images without a network"),
  ] as const;

export const listing = ({ files }: ChangeResult): string =>
  files.map(({ change, path }) => `${change} ${printable(path)}\n`).join('') || 'Nothing to change\n';

/** Throws if conflicts were written. */
export function printChanges(result: ChangeResult): void {
  print(result.diff || listing(result));
  const conflicts = result.files.filter(({ change }) => change === 'conflict').map(({ path }) => printable(path));
  if (conflicts.length === 0 || result.diff !== undefined) return;
  throw new StowageError(`your edits and the templates' changes conflict in ${conflicts.join(', ')}`, {
    hint: 'All else is done. Choose between the two sides of each conflict.',
  });
}
