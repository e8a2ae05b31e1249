import { Option } from '@commander-js/extra-typings';
import { command, repeatable } from '../../command.ts';
import { interruption } from '../../interruption.ts';
import { reporterFor } from '../../reporter.ts';
import { changeOptions, printChanges } from '../changes.ts';
import { templatesFor } from '../open.ts';
import { askParameter, canAsk } from '../prompts.ts';

export const add = command('add <templates...>', changeOptions())
  .usage('[options] [NAME=]TEMPLATE...')
  .description('Add services to a project, scaffolded or not')
  .addOption(repeatable('-s, --set <service.parameter=value>', 'Set a parameter'))
  .addOption(new Option('--platform <name>', 'Platform that the templates must support').choices(['linux', 'windows']))
  .action(async (names, flags, self) => {
    const ask = canAsk() ? askParameter : undefined;
    printChanges(await templatesFor(self, { cancellation: interruption }).add(names, { ...flags, ask }));
    if (!flags.dryRun)
      reporterFor(self).progress('To let the other templates see the change, run "docker-template update"');
  });
