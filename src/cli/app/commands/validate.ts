import { command, print } from '../../command.ts';
import { orchestratorOption, referenceOf, referenceOptions, valueOptions, valuesOf } from '../flags.ts';
import { runtimeFor } from '../open.ts';

export const validate = command(
  'validate [application]',
  valueOptions(),
  orchestratorOption('--orchestrator <name>', 'Target whose limits to check (default: swarm)'),
  referenceOptions(),
)
  .description('Check that an application renders, and holds the files that it needs')
  .action(async (application, flags, self) => {
    const options = { ...valuesOf(flags), ...referenceOf(flags), orchestrator: flags.orchestrator };
    const validated = await runtimeFor(self).validate(application, options);
    print(`Validated ${JSON.stringify(validated.application)}\n`);
  });
