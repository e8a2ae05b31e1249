import { CHANGES_STATUS } from '../../../package/installer/contract.ts';
import { command, print, repeatable } from '../../command.ts';
import { interruption } from '../../interruption.ts';
import { changeOptions, listing, printChanges } from '../changes.ts';
import { templatesFor } from '../open.ts';
import { askParameter, canAsk } from '../prompts.ts';

export const update = command('update [services...]', changeOptions())
  .usage('[options] [NAME[=TEMPLATE]...]')
  .description("Merge the templates' changes with your edits")
  .addOption(repeatable('-s, --set <service.parameter=value>', 'Change an answer'))
  .option('--check', 'Change nothing, and exit with 2 if an update would')
  .action(async (services, flags, self) => {
    const ask = canAsk() && !flags.check ? askParameter : undefined;
    const result = await templatesFor(self, { cancellation: interruption }).update({ ...flags, services, ask });
    if (flags.check && !flags.dryRun) print(listing(result));
    else printChanges(result);
    if (flags.check && result.files.length > 0) process.exitCode = CHANGES_STATUS;
  });
