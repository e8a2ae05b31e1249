import { CHANGES_STATUS } from '../../../package/installer/contract.ts';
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
  .option('--exit-code', 'Exit with 2 unless the installation is ready')
  .action(async (installation, flags, self) => {
    const { format, exitCode } = flags;
    const { ready } = await runtimeWithStore(self).status(installation, { ...credentialsOf(flags), format, exitCode });
    if (exitCode && !ready) process.exitCode = CHANGES_STATUS;
  });
