import { command } from '../../command.ts';
import { openAction, resultFormatOption } from '../action.ts';
import { credentialOptions, credentialsOf, targetOption, valueOptions, valuesOf } from '../flags.ts';

export const uninstall = command(
  'uninstall <installation>',
  valueOptions(),
  credentialOptions(),
  resultFormatOption(),
  targetOption(),
)
  .description('Uninstall an application')
  .option('--force', 'Give the installation up even if its installer fails or is gone')
  .option('--forget', 'Give the installation up without running its installer')
  .option('--volumes', 'Also delete the data in its named volumes')
  .action(async (installation, flags, self) => {
    const { runtime, host, report } = await openAction(self);
    await runtime.uninstall(host, installation, {
      ...valuesOf(flags),
      ...credentialsOf(flags),
      force: flags.force,
      forget: flags.forget,
      volumes: flags.volumes,
    });
    await report(installation);
  });
