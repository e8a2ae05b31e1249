import { checkStrictly } from '../../../compose/warnings/concern.ts';
import { command, formatOption, print, printJson } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';
import {
  buildOf,
  namingOptions,
  orchestratorOption,
  referenceOf,
  referenceOptions,
  valueOptions,
  valuesOf,
} from '../flags.ts';
import { runtimeFor } from '../open.ts';

export const validate = command(
  'validate [application]',
  valueOptions(),
  orchestratorOption('--orchestrator <name>', 'Fail for all that this target would refuse (default: warn for swarm)'),
  namingOptions(),
  referenceOptions(),
  formatOption('text', 'json'),
)
  .description('Report all that an install would refuse, without asking a cluster')
  .option('--name <name>', "Installation name to check with (default: the application's)")
  .option('--strict', 'Also fail for warnings, except those of no consequence')
  .action(async (application, flags, self) => {
    const { orchestrator, name, strict, format } = flags;
    const options = { ...valuesOf(flags), ...referenceOf(flags), ...buildOf(flags), orchestrator, name };
    const runtime = runtimeFor(self, format === 'json' ? { reporter: { ...reporterFor(self), warn: () => {} } } : {});
    // The JSON is wanted most when there are warnings, so it is printed before they fail the command.
    const validated = await runtime.validate(application, { ...options, strict: strict && format !== 'json' });
    if (format !== 'json') return print(`Validated ${JSON.stringify(validated.application)}\n`);
    printJson(validated);
    if (strict) checkStrictly(validated.warnings);
  });
