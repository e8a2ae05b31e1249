import { command, formatOption } from '../../command.ts';
import { credentialOptions, credentialsOf, storeOptions } from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

export const status = command(
  'status <installation>',
  formatOption('table', 'json'),
  credentialOptions(),
  storeOptions(),
)
  .description("Show the state of an installation's services")
  .action(async (installation, flags, self) => {
    await runtimeWithStore(self).status(installation, { ...credentialsOf(flags), format: flags.format });
  });
