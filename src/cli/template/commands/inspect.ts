import { command, formatOption, print } from '../../command.ts';
import { detailsOf, formatDetails } from '../describe.ts';
import { catalogFor } from '../open.ts';
import { printData } from '../print.ts';

export const inspect = command('inspect <template>', formatOption('pretty', 'json', 'yaml'))
  .description('Show a template, its services and their parameters')
  .action(async (name, flags, self) => {
    const catalog = await catalogFor(self);
    const details = detailsOf(catalog, catalog.template(name));
    if (flags.format === 'pretty') print(formatDetails(details));
    else printData(flags.format, details);
  });
