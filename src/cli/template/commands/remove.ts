import { command } from '../../command.ts';
import { interruption } from '../../interruption.ts';
import { changeOptions, printChanges } from '../changes.ts';
import { templatesFor } from '../open.ts';

export const remove = command('remove <services...>', changeOptions())
  .description('Take services that templates made out of a project, and keep the files that you edited')
  .action(async (names, flags, self) => {
    printChanges(await templatesFor(self, { cancellation: interruption }).remove(names, flags));
  });
