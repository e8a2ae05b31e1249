import { formatInspection } from '../../../package/inspect.ts';
import { command, formatOption, print, printJson } from '../../command.ts';
import { referenceOf, referenceOptions, valueOptions, valuesOf } from '../flags.ts';
import { runtimeFor } from '../open.ts';

export const inspect = command(
  'inspect [application]',
  valueOptions(),
  formatOption('table', 'json'),
  referenceOptions(),
)
  .description("Show an application's metadata, services, parameters and attachments, or what a bundle takes and gives")
  .action(async (application, flags, self) => {
    const { kind, summary } = await runtimeFor(self).inspect(application, {
      ...valuesOf(flags),
      ...referenceOf(flags),
    });
    if (flags.format === 'json') return printJson(summary);
    if (kind === 'package') print(formatInspection(summary));
    else print((await import('../../../cnab/bundle/inspect.ts')).formatBundleInspection(summary));
    if (summary.signedBy) print(`\nDigest: ${summary.digest}\nSigned by: ${summary.signedBy}\n`);
  });
