import { Option } from '@commander-js/extra-typings';
import { parseHistoryLimit, parseStore, STORES, saveSettings } from '../../../actions/store/settings.ts';
import { StowageError } from '../../../base/errors.ts';
import { configFolder } from '../../../clients/docker/config.ts';
import { command, globalFlags, print } from '../../command.ts';
import { placeOptions } from '../flags.ts';
import { openRuntime } from '../open.ts';

const use = command('use <store>')
  .description('Make "local" or "cluster" the store of this machine')
  .option('--history-limit <number>', 'Revisions that a cluster keeps of each installation; 0 for all (default: 10)')
  .action(async (name, flags, self) => {
    const store = parseStore(name, 'the store');
    const historyLimit =
      flags.historyLimit === undefined ? undefined : parseHistoryLimit(flags.historyLimit, '--history-limit');
    await saveSettings(configFolder(globalFlags(self).config), { store, historyLimit });
  });

const move = command(
  'move [installation]',
  new Option('--to <store>', 'Store to move the records to').choices(STORES).makeOptionMandatory(),
  placeOptions(),
)
  .description('Move the records of an installation between this machine and its cluster')
  .option('-a, --all', 'Move those of every installation')
  .option('--replace', 'Drop the records of another installation of that name in the destination')
  .action(async (installation, flags, self) => {
    if (Boolean(flags.all) === (installation !== undefined)) {
      throw new StowageError('name one installation, or give --all');
    }
    const { host } = await openRuntime(self);
    await (await import('../../../actions/app/store.ts')).moveInstallations(host, installation, flags);
  });

const key = command('key')
  .description('Print the key that encrypts sensitive values, for STOWAGE_CLAIMS_KEY on another machine')
  .action(async (_flags, self) => {
    const { exportKey } = await import('../../../actions/store/key.ts');
    print(`${exportKey(configFolder(globalFlags(self).config))}\n`);
  });

export const store = command('store')
  .description('Choose where records are kept, and move them')
  .addCommand(key)
  .addCommand(move)
  .addCommand(use);
