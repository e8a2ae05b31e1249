import { formatTable } from '../base/text/table.ts';
import { VERSION } from '../base/version.ts';
import { print } from './command.ts';

/** Prints what every tool says of its version, and then the tool's own rows. */
export function printVersion(own: readonly (readonly string[])[]): void {
  const rows = [
    ['Version:', VERSION],
    ['OS/Arch:', `${process.platform}/${process.arch === 'x64' ? 'amd64' : process.arch}`],
    ['Node:', process.versions.node],
    ...own,
  ];
  print(formatTable(rows, { minWidth: 0, gap: 1 }));
}
