import { Option } from '@commander-js/extra-typings';
import { StowageError } from '../../../base/errors.ts';
import { STACK_VERSIONS } from '../../../compose/translate/helm/stack.ts';
import { readTextFile } from '../../../package/forms/documents.ts';
import { command, repeatable } from '../../command.ts';
import { openApplication, referenceOptions } from '../application.ts';
import { valueOptions } from '../flags.ts';

export const helm = command('helm [application]', valueOptions(), referenceOptions())
  .description('Write a Helm chart in which the parameters are values')
  .addOption(repeatable('-c, --compose-files <file>', "Merge a Compose file over the package's; later files win"))
  .option('-r, --render', 'Build the parameters into the templates')
  .addOption(
    new Option('--stack-version <version>', 'Write a Stack for the Compose controller').choices(STACK_VERSIONS),
  )
  .action(async (application, { composeFiles = [], render, stackVersion }, self) => {
    const { writeChart } = await import('../../../package/helm/write.ts');
    const source = await openApplication(application, self);
    if (!source.app) {
      throw new StowageError(`${application} is a bundle, and a chart is made from a package`, {
        hint: 'Give the package, or the reference of a bundle that was made from one.',
      });
    }
    const { app, options, moves } = source;
    const moved = moves
      ? await (await import('../../../package/helm/relocation.ts')).relocationOverlays(app, moves, options)
      : [];
    const overlays = [...moved, ...composeFiles.map((file: string) => readTextFile(file))];
    await writeChart(app, '.', { ...options, overlays, render, stackVersion });
  });
