import { Option } from 'commander';
import { readTextFile } from '../../../app/forms/documents.ts';
import { STACK_VERSIONS } from '../../../translate/helm/stack.ts';
import { command, repeatable } from '../../command.ts';
import { valueOptions } from '../flags.ts';
import { openPackage, renderOptionsOf } from '../open.ts';

export const helm = command('helm [application]', valueOptions())
  .description('Write a Helm chart in which the parameters are values')
  .addOption(repeatable('-c, --compose-files <file>', "Merge a Compose file over the package's; later files win"))
  .option('-r, --render', 'Build the parameters into the templates')
  .addOption(
    new Option('--stack-version <version>', 'Write a Stack for the Compose controller').choices(STACK_VERSIONS),
  )
  .action(async (application, { composeFiles = [], render, stackVersion }, self) => {
    const { writeChart } = await import('../../../helm/write.ts');
    const app = await openPackage(application);
    const overlays = composeFiles.map((file: string) => readTextFile(file));
    await writeChart(app, '.', { ...renderOptionsOf(app, self), overlays, render, stackVersion });
  });
