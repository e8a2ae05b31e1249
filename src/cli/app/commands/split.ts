import { command } from '../../command.ts';
import { runtimeFor } from '../open.ts';

export const split = command('split [application]')
  .description('Turn a single-file application into a folder')
  .option('-o, --output <folder>', 'Folder to create (default: in place)')
  .action(async (application, flags, self) => {
    await runtimeFor(self).split(application, flags);
  });
