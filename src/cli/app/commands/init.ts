import { command, print, repeatable } from '../../command.ts';
import { runtimeFor } from '../open.ts';

export const init = command('init <name>')
  .description('Create an application package, from the Compose file in this folder if there is one')
  .addOption(repeatable('-c, --compose-file <file>', 'Compose file to start from; later files are merged over it'))
  .addOption(repeatable('--env-file <file>', 'Take the defaults from this file instead of .env; later files win'))
  .addOption(repeatable('--profile <name>', 'Compose profile that is on by default (default: $COMPOSE_PROFILES)'))
  .option('-d, --description <text>', 'What the application is')
  .addOption(repeatable('-m, --maintainer <name:email>', 'Who looks after it (default: the current user)'))
  .option('-s, --single-file', 'Create one file instead of a folder')
  .option('--refresh', 'Bring the package up to its project, and keep its metadata and defaults')
  .option('--force', 'With --refresh, also replace what was edited in the package')
  .action(async (name, { maintainer: maintainers, envFile: envFiles, profile: profiles, ...flags }, self) => {
    const { path } = await runtimeFor(self).init(name, { ...flags, maintainers, envFiles, profiles });
    print(`${flags.refresh ? 'Refreshed' : 'Created'} ${JSON.stringify(path)}\n`);
  });
