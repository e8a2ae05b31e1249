import { command } from '../../command.ts';
import { showsColor } from '../../screen.ts';
import { credentialOptions, credentialsOf, storeOptions } from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

export const restart = command('restart <installation> [service...]', credentialOptions(), storeOptions())
  .description("Restart an installation's services, and wait until they are healthy")
  .option('--timeout <duration>', 'How long to wait (default: 5m)')
  .action(async (installation, services, flags, self) => {
    const options = { ...credentialsOf(flags), services, timeout: flags.timeout, color: showsColor(process.stderr) };
    await runtimeWithStore(self).restart(installation, options);
  });
