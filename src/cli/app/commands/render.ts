import { Option } from 'commander';
import { readTextFile } from '../../../app/forms/documents.ts';
import { renderPackage } from '../../../app/render.ts';
import { formatCompose } from '../../../compose/format.ts';
import { command, repeatable } from '../../command.ts';
import { writeOutput } from '../../output.ts';
import { valueOptions } from '../flags.ts';
import { openPackage, renderOptionsOf } from '../open.ts';

export const render = command('render [application]', valueOptions())
  .description('Print the Compose file with its parameters filled in')
  .addOption(repeatable('-c, --compose-files <file>', "Merge a Compose file over the package's; later files win"))
  .option('-o, --output <file>', 'File to write, or - for standard output', '-')
  .addOption(new Option('--formatter <format>', 'Output format').choices(['yaml', 'json']).default('yaml'))
  .action(async (application, flags, self) => {
    const app = await openPackage(application);
    const overlays = (flags.composeFiles ?? []).map((file: string) => readTextFile(file));
    const project = await renderPackage(app, { ...renderOptionsOf(app, self), overlays });
    await writeOutput(flags.output, formatCompose(project, flags.formatter));
  });
