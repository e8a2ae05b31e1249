import { validatePackage } from '../../../package/validate.ts';
import { command, print } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';
import { openApplication, referenceOptions } from '../application.ts';
import { orchestratorOption, valueOptions, valuesOf } from '../flags.ts';

export const validate = command(
  'validate [application]',
  valueOptions(),
  orchestratorOption('--orchestrator <name>', 'Target whose limits to check (default: swarm)'),
  referenceOptions(),
)
  .description('Check that an application renders, and holds the files that it needs')
  .action(async (application, flags, self) => {
    const source = await openApplication(application, self);
    if (!source.app) {
      const { validateBundle } = await import('../../../actions/app/validate.ts');
      await validateBundle(
        source.bundle,
        { ...valuesOf(flags), orchestrator: flags.orchestrator },
        reporterFor(self).warn,
      );
      return print(`Validated ${JSON.stringify(application)}\n`);
    }
    const { app, options, reference } = source;
    await validatePackage(app, { ...options, orchestrator: flags.orchestrator });
    print(`Validated ${JSON.stringify(reference ?? app.path)}\n`);
  });
