import { formatInspection, inspectPackage } from '../../../app/inspect.ts';
import { command, formatOption, print, printJson } from '../../command.ts';
import { openBundle } from '../application.ts';
import { valueOptions } from '../flags.ts';
import { openPackage, renderOptionsOf } from '../open.ts';

export const inspect = command('inspect [application]', valueOptions(), formatOption('table', 'json'))
  .description("Show an application's metadata, services, parameters and attachments, or what a bundle takes and gives")
  .action(async (application, flags, self) => {
    const source = await openBundle(application, self);
    if (source) {
      const { formatBundleInspection, inspectBundle } = await import('../../../bundle/inspect.ts');
      const summary = inspectBundle(source.bundle);
      return flags.format === 'json' ? printJson(summary) : print(formatBundleInspection(summary));
    }
    const app = await openPackage(application);
    const inspection = await inspectPackage(app, renderOptionsOf(app, self));
    if (flags.format === 'json') printJson(inspection);
    else print(formatInspection(inspection));
  });
