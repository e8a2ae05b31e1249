import { formatInspection, inspectPackage } from '../../../package/inspect.ts';
import { command, formatOption, print, printJson } from '../../command.ts';
import { openApplication, referenceOptions } from '../application.ts';
import { valueOptions } from '../flags.ts';

export const inspect = command(
  'inspect [application]',
  valueOptions(),
  formatOption('table', 'json'),
  referenceOptions(),
)
  .description("Show an application's metadata, services, parameters and attachments, or what a bundle takes and gives")
  .action(async (application, flags, self) => {
    const source = await openApplication(application, self);
    if (!source.app) {
      const { formatBundleInspection, inspectBundle } = await import('../../../cnab/bundle/inspect.ts');
      const summary = inspectBundle(source.bundle);
      return flags.format === 'json' ? printJson(summary) : print(formatBundleInspection(summary));
    }
    const inspection = await inspectPackage(source.app, source.options);
    if (flags.format === 'json') printJson(inspection);
    else print(formatInspection(inspection));
  });
