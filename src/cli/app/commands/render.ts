import { Option } from 'commander';
import { renderPackage } from '../../../app/render.ts';
import { formatCompose } from '../../../compose/format.ts';
import { command } from '../../command.ts';
import { writeOutput } from '../../output.ts';
import { valueOptions } from '../flags.ts';
import { openPackage, renderOptionsOf } from '../open.ts';

export const render = command('render [application]', valueOptions())
  .description('Print the Compose file with its parameters filled in')
  .option('-o, --output <file>', 'File to write, or - for standard output', '-')
  .addOption(new Option('--formatter <format>', 'Output format').choices(['yaml', 'json']).default('yaml'))
  .action(async (application, flags, self) => {
    const app = await openPackage(application);
    const project = await renderPackage(app, renderOptionsOf(app, self));
    await writeOutput(flags.output, formatCompose(project, flags.formatter));
  });
