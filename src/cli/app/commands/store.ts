import { Option } from '@commander-js/extra-typings';
import { STORES } from '../../../actions/store/settings.ts';
import { command, print } from '../../command.ts';
import { clusterOptions, verifyOf, verifyOptions } from '../flags.ts';
import { runtimeFor } from '../open.ts';

const use = command('use <store>')
  .description('Make "local" or "cluster" the store of this machine')
  .option('--history-limit <number>', 'Revisions that a cluster keeps of each installation; 0 for all (default: 10)')
  .action((name, flags, self) => runtimeFor(self).store.use(name, flags));

const move = command(
  'move [installation]',
  new Option('--to <store>', 'Store to move the records to').choices(STORES).makeOptionMandatory(),
  clusterOptions(),
  verifyOptions(),
)
  .description('Move the records of an installation between this machine and its cluster')
  .option('-a, --all', 'Move those of every installation')
  .option('--replace', 'Drop the records of another installation of that name in the destination')
  .action(async (installation, { targetContext, ...flags }, self) => {
    await runtimeFor(self, { targetContext }).store.move(installation, { ...flags, ...verifyOf(flags) });
  });

const key = command('key')
  .description('Print the key that encrypts sensitive values, for STOWAGE_CLAIMS_KEY on another machine')
  .action(async (_flags, self) => print(`${await runtimeFor(self).store.key()}\n`));

export const store = command('store')
  .description('Choose where records are kept, and move them')
  .addCommand(key)
  .addCommand(move)
  .addCommand(use);
