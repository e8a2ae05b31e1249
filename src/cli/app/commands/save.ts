import { StowageError } from '../../../base/errors.ts';
import { command, print } from '../../command.ts';
import { listOption, referenceOptions, sourceOptionsOf } from '../application.ts';
import { openRuntime } from '../open.ts';
import { transferring } from '../transfer.ts';

export const save = command(
  'save [application]',
  listOption('--platform <os/arch>', 'Keep only these platforms of the service images (default: all)'),
  referenceOptions(),
)
  .description('Write an application and all its images to one archive')
  .requiredOption('-o, --output <file>', 'File to write, gzipped if it ends in .gz or .tgz, or - for standard output')
  .action(async (application, flags, self) => {
    const output = flags.output === '-' ? process.stdout : flags.output;
    if (output === process.stdout && output.isTTY)
      throw new StowageError('an archive cannot go to a terminal', { hint: 'Name a file, or a pipe.' });
    const { host } = await openRuntime(self);
    const { save } = await import('../../../actions/app/save.ts');
    const options = { ...sourceOptionsOf(flags), platforms: flags.platform, output };
    const { reference, digest } = await transferring(self, (watch) =>
      save(host, application, { ...options, ...watch }),
    );
    const message = `Saved ${reference}. Digest is ${digest}.`;
    if (flags.output === '-') host.reporter.progress(message);
    else print(`${message}\n`);
  });
