import { formatTable } from '../../../base/text/table.ts';
import { command, formatOption, print, printJson } from '../../command.ts';
import { composeFilesOption, imagePrefixOption, valueOptions, valuesOf } from '../flags.ts';
import { runtimeFor } from '../open.ts';

export const build = command('build [application]', valueOptions(), composeFilesOption(), imagePrefixOption())
  .description('Build the images of the services that have a build')
  .addOption(formatOption('table', 'json'))
  .action(async (application, flags, self) => {
    const { composeFiles, imagePrefix, format } = flags;
    const images = await runtimeFor(self).build(application, { ...valuesOf(flags), composeFiles, imagePrefix });
    if (format === 'json') printJson(images);
    else print(formatTable([['SERVICE', 'IMAGE'], ...images.map(({ service, image }) => [service, image])]));
  });
