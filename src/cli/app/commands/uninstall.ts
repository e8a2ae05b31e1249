import { command, formatOption, printJson } from '../../command.ts';
import { credentialOptions, credentialsOf, storeOptions, valueOptions, valuesOf } from '../flags.ts';
import { outputFor, runtimeWithStore } from '../open.ts';

export const uninstall = command(
  'uninstall <installation>',
  valueOptions(),
  credentialOptions(),
  formatOption('text', 'json'),
  storeOptions(),
)
  .description('Uninstall an application')
  .option('--force', 'Give the installation up even if its installer fails or is gone')
  .option('--forget', 'Give the installation up without running its installer')
  .option('--volumes', 'Also delete the data in its named volumes')
  .action(async (installation, flags, self) => {
    const { format, force, forget, volumes } = flags;
    const runtime = runtimeWithStore(self, outputFor(self, format));
    const removed = await runtime.uninstall(installation, {
      ...valuesOf(flags),
      ...credentialsOf(flags),
      force,
      forget,
      volumes,
    });
    if (format === 'json') printJson((await runtime.history(removed.installation, { last: 1 }))[0]);
  });
