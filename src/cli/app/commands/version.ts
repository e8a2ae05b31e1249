import { CNAB_BASE_IMAGE } from '../../../images.ts';
import { formatTable } from '../../../text/table.ts';
import { VERSION } from '../../../version.ts';
import { command, print } from '../../command.ts';

export const version = command('version')
  .description('Print version information')
  .option('--base-invocation-image', 'Print only the image that invocation images are built on')
  .action((flags) => {
    const rows = [
      ['Version:', VERSION],
      ['OS/Arch:', `${process.platform}/${process.arch === 'x64' ? 'amd64' : process.arch}`],
      ['Node:', process.versions.node],
      ['Renderers:', 'gotemplate, mustache'],
      ['Invocation Base Image:', CNAB_BASE_IMAGE],
    ];
    print(flags.baseInvocationImage ? `${CNAB_BASE_IMAGE}\n` : formatTable(rows, { minWidth: 0, gap: 1 }));
  });
