import { mergedText, mergePackage } from '../../../package/merge.ts';
import { command, print } from '../../command.ts';
import { openPackage } from '../open.ts';

export const merge = command('merge [application]')
  .description("Turn an application's folder into a single file")
  .option('-o, --output <file>', 'File to write, or - for standard output (default: in place)')
  .action(async (application, flags) => {
    const app = await openPackage(application);
    if (flags.output === '-') print(mergedText(app));
    else await mergePackage(app, flags.output);
  });
