import { command, print, repeatable } from '../../command.ts';
import { runtimeFor } from '../open.ts';

export const init = command('init <name>')
  .description('Create an application package, from the Compose file in this folder if there is one')
  .option('-c, --compose-file <file>', 'Compose file to start from')
  .option('-d, --description <text>', 'What the application is')
  .addOption(repeatable('-m, --maintainer <name:email>', 'Who looks after it (default: the current user)'))
  .option('-s, --single-file', 'Create one file instead of a folder')
  .action(async (name, { maintainer: maintainers, ...flags }, self) => {
    const { path } = await runtimeFor(self).init(name, { ...flags, maintainers });
    print(`Created ${JSON.stringify(path)}\n`);
  });
