import { StowageError } from '../../../base/errors.ts';
import { command, printJson } from '../../command.ts';
import { openAction, relocationOption, resultFormatOption } from '../action.ts';
import { referenceOptions, sourceOptionsOf } from '../application.ts';
import { credentialOptions, credentialsOf, targetOption, valueOptions, valuesOf } from '../flags.ts';

export const invoke = command(
  'invoke [installation]',
  valueOptions(),
  credentialOptions(),
  relocationOption(),
  referenceOptions(),
  resultFormatOption(),
  targetOption(),
)
  .description("Run one of a bundle's custom actions")
  .requiredOption('--action <name>', 'Action to run; "inspect" lists those of a bundle')
  .option(
    '--app-name <application>',
    'Package, bundle or reference whose stateless action to run, with no installation',
  )
  .action(async (installation, flags, self) => {
    const { appName, action, relocationMapping } = flags;
    if ((installation === undefined) === (appName === undefined)) {
      throw new StowageError('invoke takes either an installation or --app-name');
    }
    if (relocationMapping && !appName) {
      throw new StowageError('an installation keeps its relocation mapping', { hint: 'Change it with "upgrade".' });
    }
    const { runtime, host } = await openAction(self);
    const options = { ...valuesOf(flags), ...credentialsOf(flags), action, relocationMapping };
    const { claim, outputs } = appName
      ? await runtime.invokeBundle(host, await runtime.resolveSource(host, appName, sourceOptionsOf(flags)), options)
      : await runtime.invoke(host, installation ?? '', options);
    if (flags.format !== 'json') return;
    printJson({
      ...(installation && { installation, revision: claim.revision }),
      action,
      status: 'succeeded',
      outputs: [...outputs].map(([name, value]) => runtime.showOutput(claim.bundle, { name, value })),
    });
  });
