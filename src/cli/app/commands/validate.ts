import { validatePackage } from '../../../app/validate.ts';
import { command, print } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';
import { openBundle } from '../application.ts';
import { orchestratorOption, valueOptions, valuesOf } from '../flags.ts';
import { openPackage, renderOptionsOf } from '../open.ts';

export const validate = command(
  'validate [application]',
  valueOptions(),
  orchestratorOption('--orchestrator <name>', 'Target whose limits to check (default: swarm)'),
)
  .description('Check that an application renders, and holds the files that it needs')
  .action(async (application, flags, self) => {
    const source = await openBundle(application, self);
    if (source) {
      const { validateBundle } = await import('../../../runtime/validate.ts');
      await validateBundle(
        source.bundle,
        { ...valuesOf(flags), orchestrator: flags.orchestrator },
        reporterFor(self).warn,
      );
      return print(`Validated ${JSON.stringify(application)}\n`);
    }
    const app = await openPackage(application);
    await validatePackage(app, { ...renderOptionsOf(app, self), orchestrator: flags.orchestrator });
    print(`Validated ${JSON.stringify(app.path)}\n`);
  });
