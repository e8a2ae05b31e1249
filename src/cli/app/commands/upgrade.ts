import { command } from '../../command.ts';
import {
  atomicOption,
  keepOf,
  keepOptions,
  loopbackOptions,
  overrideOptions,
  overridesOf,
  rolloutOf,
  rolloutOptions,
} from '../deploy-flags.ts';
import {
  buildOf,
  buildOptions,
  credentialOptions,
  credentialsOf,
  referenceOf,
  referenceOptions,
  relocationOption,
  storeOptions,
  valueOptions,
  valuesOf,
} from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

export const upgrade = command(
  'upgrade <installation>',
  valueOptions(),
  overrideOptions(),
  keepOptions(),
  rolloutOptions(),
  atomicOption(),
  loopbackOptions(),
  credentialOptions(),
  relocationOption(),
  buildOptions(),
  referenceOptions(),
  storeOptions(),
)
  .description('Change the parameters or the version of an installation')
  .option('--app-name <application>', 'Project, package, bundle or reference to move to (default: the installed one)')
  .action(async (installation, flags, self) => {
    await runtimeWithStore(self).upgrade(installation, {
      ...valuesOf(flags),
      ...overridesOf(flags),
      ...keepOf(flags),
      ...rolloutOf(flags),
      ...credentialsOf(flags),
      ...referenceOf(flags),
      ...buildOf(flags),
      publishLoopback: flags.publishLoopback,
      application: flags.appName,
      relocationMapping: flags.relocationMapping,
    });
  });
