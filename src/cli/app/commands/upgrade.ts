import { command } from '../../command.ts';
import { relocationOption } from '../action.ts';
import { referenceOptions, sourceOptionsOf } from '../application.ts';
import { atomicOption, keepOf, keepOptions, rolloutOf, rolloutOptions } from '../deploy-flags.ts';
import { credentialOptions, credentialsOf, targetOption, valueOptions, valuesOf } from '../flags.ts';
import { openRuntime } from '../open.ts';

export const upgrade = command(
  'upgrade <installation>',
  valueOptions(),
  keepOptions(),
  rolloutOptions(),
  atomicOption(),
  credentialOptions(),
  relocationOption(),
  referenceOptions(),
  targetOption(),
)
  .description('Change the parameters or the version of an installation')
  .option('--app-name <application>', 'Package, bundle or reference to move to (default: the installed one)')
  .action(async (installation, flags, self) => {
    const { runtime, host } = await openRuntime(self);
    await runtime.upgrade(host, installation, {
      ...valuesOf(flags),
      ...keepOf(flags),
      ...rolloutOf(flags),
      ...credentialsOf(flags),
      ...sourceOptionsOf(flags),
      application: flags.appName,
      relocationMapping: flags.relocationMapping,
    });
  });
