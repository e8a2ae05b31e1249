import { command } from '../../command.ts';
import { credentialOptions, credentialsOf, targetOption } from '../flags.ts';
import { openRuntime } from '../open.ts';

export const uninstall = command('uninstall <installation>', credentialOptions(), targetOption())
  .description('Uninstall an application')
  .option('--force', 'Give the installation up even if its installer fails')
  .option('--volumes', 'Also delete the data in its named volumes')
  .action(async (installation, flags, self) => {
    const { runtime, host } = await openRuntime(self);
    await runtime.uninstall(host, installation, {
      ...credentialsOf(flags),
      force: flags.force,
      volumes: flags.volumes,
    });
  });
