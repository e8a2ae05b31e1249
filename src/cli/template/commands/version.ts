import { INTERPOLATOR_IMAGE } from '../../../clients/base-images/names.ts';
import { command } from '../../command.ts';
import { printVersion } from '../../version.ts';

export const version = command('version')
  .description('Print version information')
  .action(() => printVersion([['Interpolator Image:', INTERPOLATOR_IMAGE]]));
