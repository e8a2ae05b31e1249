import { command, print } from '../../command.ts';
import { interruption } from '../../interruption.ts';
import { templatesFor } from '../open.ts';
import { oneLine } from '../print.ts';

export const lint = command('lint [path]')
  .usage('[options] [FOLDER | library.yaml]')
  .description('Check a library or a template of your own (default: here)')
  .option('--no-network', "Run the templates' images without a network")
  .action(async (path, flags, self) => {
    const { templates } = await templatesFor(self, { cancellation: interruption }).lint(path, flags);
    print(`No errors in ${templates.map(({ name }) => oneLine(name)).join(', ')}\n`);
  });
