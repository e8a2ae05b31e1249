import { Option } from '@commander-js/extra-typings';
import { readEnvironment } from '../../../actions/environment.ts';
import { usualStore } from '../../../actions/store/settings.ts';
import { StowageError } from '../../../base/errors.ts';
import type { LogLine } from '../../../package/installer/operating.ts';
import { command, formatOption, globalFlags, printJson } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';
import { credentialOptions, credentialsOf, storeOptions } from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

const serviceOptions = [
  new Option('--services', 'Print the logs of all services'),
  new Option('-f, --follow', 'Go on printing new lines'),
  new Option('--since <time>', 'Start at a time, or a duration ago such as 10m'),
  new Option('--tail <lines>', 'Start with the last lines of each replica (default: all)'),
  new Option('-t, --timestamps', 'Print the time of each line'),
  ...credentialOptions(),
] as const;

export const logs = command(
  'logs <installation> [service...]',
  serviceOptions,
  formatOption('text', 'json'),
  storeOptions(),
)
  .description("Print the logs of an installation's services, or with none named, what its installer printed")
  .option('-r, --revision <id>', 'Revision or claim that "history" lists (default: the last action)')
  .action(async (installation, services, flags, self) => {
    const runtime = runtimeWithStore(self);
    if (services.length > 0 || flags.services) {
      if (flags.revision !== undefined) throw misplaced("--revision is for the installer's log", 'Name no service.');
      if (services.length > 0 && flags.services)
        throw misplaced('--services means all services', 'Name none, or leave it out.');
      const { follow, since, tail } = flags;
      return printLines(runtime.logs(installation, services, { ...credentialsOf(flags), follow, since, tail }), flags);
    }
    const isInCluster = (flags.store ?? usualStore(readEnvironment(globalFlags(self)))) === 'cluster';
    const idle = serviceOptions.find((option) => {
      const findsRecords = isInCluster && /^--kube/.test(option.long ?? '');
      return !findsRecords && self.getOptionValueSource(option.attributeName()) !== undefined;
    });
    if (idle) throw misplaced(`${idle.long} is for the logs of services`, 'Name a service, or give --services.');

    const { id, revision, action, content } = await runtime.logs(installation, { revision: flags.revision });
    if (flags.format === 'json') printJson({ installation, id, revision, action, logs: content.toString() });
    else reporterFor(self).stdout(content);
  });

const misplaced = (message: string, hint: string) => new StowageError(message, { code: 'invalid-value', hint });

async function printLines(
  lines: AsyncIterable<LogLine>,
  flags: { format: string; timestamps?: boolean },
): Promise<void> {
  const { logFormatter } = await import('../../../package/installer/operating.ts');
  const format = flags.format === 'json' ? (line: LogLine) => `${JSON.stringify(line)}\n` : logFormatter(flags);
  for await (const line of lines) {
    // Leaving the loop stops the installer, once a reader such as `head` has had enough.
    if (await new Promise((resolve) => process.stdout.write(format(line), resolve))) return;
  }
}
