import { command, print } from '../../command.ts';
import { runtimeFor } from '../open.ts';

export const merge = command('merge [application]')
  .description("Turn an application's folder into a single file")
  .option('-o, --output <file>', 'File to write, or - for standard output (default: in place)')
  .action(async (application, { output }, self) => {
    const { text } = await runtimeFor(self).merge(application, output === '-' ? { dryRun: true } : { output });
    if (output === '-') print(text);
  });
