import { command } from '../../command.ts';
import { relocationOption } from '../action.ts';
import { referenceOptions, sourceOptionsOf } from '../application.ts';
import { keepOf, keepOptions, wantsColor } from '../deploy-flags.ts';
import { credentialOptions, credentialsOf, targetOption, valueOptions, valuesOf } from '../flags.ts';
import { openRuntime } from '../open.ts';

export const diff = command(
  'diff <installation> [application]',
  valueOptions(),
  keepOptions(),
  credentialOptions(),
  relocationOption(),
  referenceOptions(),
  targetOption(),
)
  .description('Show what an upgrade would change in what is live')
  .option('--exit-code', 'Exit with 2 when there are changes')
  .action(async (installation, application, flags, self) => {
    const { runtime, host } = await openRuntime(self);
    const { changed } = await runtime.diff(host, installation, {
      ...valuesOf(flags),
      ...keepOf(flags),
      ...credentialsOf(flags),
      ...sourceOptionsOf(flags),
      application,
      relocationMapping: flags.relocationMapping,
      exitCode: flags.exitCode,
      color: wantsColor(),
    });
    if (changed) process.exitCode = runtime.CHANGES_STATUS;
  });
