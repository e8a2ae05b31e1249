import { Option } from '@commander-js/extra-typings';
import { command, formatOption, print } from '../../command.ts';
import { templatesFor } from '../open.ts';
import { printData, table } from '../print.ts';

const typeOption = new Option('--type <type>', 'Kind of template')
  .choices(['application', 'service', 'all'])
  .default('all');

export const list = command('list', formatOption('pretty', 'json', 'yaml'), typeOption)
  .alias('ls')
  .description('List the templates')
  .action(async (flags, self) => {
    const templates = await templatesFor(self).list({ type: flags.type });
    if (flags.format !== 'pretty') return printData(flags.format, templates);
    print(
      table([
        ['NAME', 'TYPE', 'DESCRIPTION'],
        ...templates.map(({ name, type, description }) => [name, type, description]),
      ]),
    );
  });
