import { command, print } from '../../command.ts';
import { orchestratorOption, referenceOf, referenceOptions, valueOptions, valuesOf } from '../flags.ts';
import { runtimeFor } from '../open.ts';

export const validate = command(
  'validate [application]',
  valueOptions(),
  orchestratorOption('--orchestrator <name>', 'Fail for all that this target would refuse (default: warn for swarm)'),
  referenceOptions(),
)
  .description('Report all that an install would refuse, without asking a cluster')
  .option('--name <name>', "Installation name to check with (default: the application's)")
  .action(async (application, flags, self) => {
    const options = { ...valuesOf(flags), ...referenceOf(flags), orchestrator: flags.orchestrator, name: flags.name };
    const validated = await runtimeFor(self).validate(application, options);
    print(`Validated ${JSON.stringify(validated.application)}\n`);
  });
