import { validatePackage } from '../../../app/validate.ts';
import { command, print } from '../../command.ts';
import { orchestratorOption, valueOptions } from '../flags.ts';
import { openPackage, renderOptionsOf } from '../open.ts';

export const validate = command(
  'validate [application]',
  valueOptions(),
  orchestratorOption('--orchestrator <name>', 'Target whose limits to check (default: swarm)'),
)
  .description('Check that an application renders, and holds the files that it needs')
  .action(async (application, flags, self) => {
    const app = await openPackage(application);
    await validatePackage(app, { ...renderOptionsOf(app, self), orchestrator: flags.orchestrator });
    print(`Validated ${JSON.stringify(app.path)}\n`);
  });
