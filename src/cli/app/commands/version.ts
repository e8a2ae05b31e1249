import { CNAB_BASE_IMAGE } from '../../../clients/base-images/names.ts';
import { command, print } from '../../command.ts';
import { printVersion } from '../../version.ts';

export const version = command('version')
  .description('Print version information')
  .option('--base-invocation-image', 'Print only the image that invocation images are built on')
  .action((flags) => {
    if (flags.baseInvocationImage) return print(`${CNAB_BASE_IMAGE}\n`);
    printVersion([
      ['Renderers:', 'gotemplate, mustache'],
      ['Invocation Base Image:', CNAB_BASE_IMAGE],
    ]);
  });
