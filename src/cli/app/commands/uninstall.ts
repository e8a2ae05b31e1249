import { command } from '../../command.ts';
import { openAction, resultFormatOption } from '../action.ts';
import { credentialOptions, credentialsOf, targetOption } from '../flags.ts';

export const uninstall = command('uninstall <installation>', credentialOptions(), resultFormatOption(), targetOption())
  .description('Uninstall an application')
  .option('--force', 'Give the installation up even if its installer fails or is gone')
  .option('--volumes', 'Also delete the data in its named volumes')
  .action(async (installation, flags, self) => {
    const { runtime, host, report } = await openAction(self);
    await runtime.uninstall(host, installation, {
      ...credentialsOf(flags),
      force: flags.force,
      volumes: flags.volumes,
    });
    await report(installation);
  });
