import { command, print, repeatable } from '../../command.ts';
import { openConfigHome, referenceOptions, sourceOptionsOf } from '../application.ts';

export const fork = command(
  'fork <reference> <name>',
  repeatable('-m, --maintainer <name:email>', 'Who looks after the copy'),
  referenceOptions(),
)
  .description('Create an editable copy of an application, named [NAMESPACE/]NAME')
  .option('-p, --path <folder>', 'Folder to create it in', '.')
  .action(async (origin, name, flags, self) => {
    const { fork } = await import('../../../actions/app/fork.ts');
    const options = { ...sourceOptionsOf(flags), folder: flags.path, maintainers: flags.maintainer };
    print(`Created ${JSON.stringify(await fork(await openConfigHome(self), origin, name, options))}\n`);
  });
