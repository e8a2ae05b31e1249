import { command, formatOption, printJson } from '../../command.ts';
import {
  credentialOptions,
  credentialsOf,
  referenceOf,
  referenceOptions,
  relocationOption,
  storeOptions,
  valueOptions,
  valuesOf,
} from '../flags.ts';
import { outputFor, runtimeWithStore } from '../open.ts';

export const invoke = command(
  'invoke [installation]',
  valueOptions(),
  credentialOptions(),
  relocationOption(),
  referenceOptions(),
  formatOption('text', 'json'),
  storeOptions(),
)
  .description("Run one of a bundle's custom actions")
  .requiredOption('--action <name>', 'Action to run; "inspect" lists those of a bundle')
  .option(
    '--app-name <application>',
    'Package, bundle or reference whose stateless action to run, with no installation',
  )
  .action(async (installation, flags, self) => {
    const { action, format } = flags;
    const { claim, outputs } = await runtimeWithStore(self, outputFor(self, format)).invoke(installation, {
      ...valuesOf(flags),
      ...credentialsOf(flags),
      ...referenceOf(flags),
      action,
      application: flags.appName,
      relocationMapping: flags.relocationMapping,
    });
    if (format !== 'json') return;
    const { showOutput } = await import('../../../actions/app/outputs.ts');
    printJson({
      ...(installation && { installation, revision: claim.revision }),
      action,
      status: 'succeeded',
      outputs: [...outputs].map(([name, value]) => showOutput(claim.bundle, { name, value })),
    });
  });
