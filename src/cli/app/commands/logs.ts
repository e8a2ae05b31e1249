import { command, formatOption, printJson } from '../../command.ts';
import { targetOption } from '../flags.ts';
import { openRuntime } from '../open.ts';

export const logs = command('logs <installation>', formatOption('text', 'json'), targetOption())
  .description("Print what an installation's installer printed")
  .option('-r, --revision <id>', 'Revision or claim that "history" lists (default: the last action)')
  .action(async (installation, flags, self) => {
    const { runtime, host } = await openRuntime(self);
    const { claim, content } = await runtime.logs(host, installation, { revision: flags.revision });
    const { id, revision, action } = claim;
    if (flags.format === 'json') printJson({ installation, id, revision, action, logs: content.toString() });
    else host.reporter.stdout(content);
  });
