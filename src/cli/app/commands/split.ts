import { splitPackage } from '../../../package/split.ts';
import { command } from '../../command.ts';
import { openPackage } from '../open.ts';

export const split = command('split [application]')
  .description('Turn a single-file application into a folder')
  .option('-o, --output <folder>', 'Folder to create (default: in place)')
  .action(async (application, flags) => {
    await splitPackage(await openPackage(application), flags.output);
  });
