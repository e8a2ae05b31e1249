import { StowageError } from '../../../base/errors.ts';
import { command, print } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';
import { buildOf, buildOptions, platformOption, referenceOf, referenceOptions } from '../flags.ts';
import { runtimeFor } from '../open.ts';
import { transferring } from '../transfer.ts';

export const save = command('save [application]', platformOption(), buildOptions(), referenceOptions())
  .description('Write an application and all its images to one archive')
  .requiredOption('-o, --output <file>', 'File to write, gzipped if it ends in .gz or .tgz, or - for standard output')
  .action(async (application, flags, self) => {
    const isPiped = flags.output === '-';
    if (isPiped && process.stdout.isTTY)
      throw new StowageError('an archive cannot go to a terminal', {
        code: 'invalid-value',
        hint: 'Name a file, or a pipe.',
      });
    const { reference, digest } = await transferring(self, (watch) =>
      runtimeFor(self).save(application, {
        ...referenceOf(flags),
        ...buildOf(flags),
        ...watch,
        platforms: flags.platform,
        output: isPiped ? process.stdout : flags.output,
      }),
    );
    const message = `Saved ${reference}. Digest is ${digest}.`;
    if (isPiped) reporterFor(self).progress(message);
    else print(`${message}\n`);
  });
