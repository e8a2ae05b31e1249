import { command, print, repeatable } from '../../command.ts';
import { referenceOf, referenceOptions } from '../flags.ts';
import { runtimeFor } from '../open.ts';

export const fork = command(
  'fork <reference> <name>',
  repeatable('-m, --maintainer <name:email>', 'Who looks after the copy'),
  referenceOptions(),
)
  .description('Create an editable copy of an application, named [NAMESPACE/]NAME')
  .option('-p, --path <folder>', 'Folder to create it in', '.')
  .action(async (origin, name, flags, self) => {
    const options = { ...referenceOf(flags), folder: flags.path, maintainers: flags.maintainer };
    const { path } = await runtimeFor(self).fork(origin, name, options);
    print(`Created ${JSON.stringify(path)}\n`);
  });
