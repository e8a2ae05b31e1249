import { command, print } from '../../command.ts';
import { templatesFor } from '../open.ts';

export const baseImage = command('base-image')
  .description('Build the interpolator image if the engine lacks it, and print its name')
  .action(async (_flags, self) => {
    const { image } = await templatesFor(self).baseImage();
    print(`${image}\n`);
  });
