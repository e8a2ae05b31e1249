import { command } from '../../command.ts';
import { printVersion } from '../../version.ts';
import { templatesFor } from '../open.ts';

export const version = command('version')
  .description('Print version information')
  .action(async (_flags, self) => {
    const { interpolatorImage } = await templatesFor(self).version();
    printVersion([['Interpolator Image:', interpolatorImage]]);
  });
