import { CHANGES_STATUS } from '../../../package/installer/contract.ts';
import { command } from '../../command.ts';
import { showsColor } from '../../screen.ts';
import {
  checkOptions,
  checksOf,
  keepOf,
  keepOptions,
  loopbackOptions,
  overrideOptions,
  overridesOf,
} from '../deploy-flags.ts';
import {
  buildOf,
  credentialOptions,
  credentialsOf,
  namingOptions,
  referenceOf,
  referenceOptions,
  relocationOption,
  storeOptions,
  valueOptions,
  valuesOf,
} from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

export const diff = command(
  'diff <installation> [application]',
  valueOptions(),
  overrideOptions(),
  keepOptions(),
  checkOptions(),
  loopbackOptions(),
  credentialOptions(),
  relocationOption(),
  namingOptions(),
  referenceOptions(),
  storeOptions(),
)
  .description('Show what an upgrade would change in what is live')
  .option('--exit-code', 'Exit with 2 when there are changes')
  .action(async (installation, application, flags, self) => {
    const { changed } = await runtimeWithStore(self).diff(installation, {
      ...valuesOf(flags),
      ...overridesOf(flags),
      ...keepOf(flags),
      ...credentialsOf(flags),
      ...referenceOf(flags),
      ...buildOf(flags),
      ...checksOf(flags),
      publishLoopback: flags.publishLoopback,
      application,
      relocationMapping: flags.relocationMapping,
      exitCode: flags.exitCode,
      color: showsColor(process.stdout),
    });
    if (flags.exitCode && changed) process.exitCode = CHANGES_STATUS;
  });
