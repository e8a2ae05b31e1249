import { command, formatOption, printJson } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';
import { storeOptions } from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

export const logs = command('logs <installation>', formatOption('text', 'json'), storeOptions())
  .description("Print what an installation's installer printed")
  .option('-r, --revision <id>', 'Revision or claim that "history" lists (default: the last action)')
  .action(async (installation, flags, self) => {
    const { id, revision, action, content } = await runtimeWithStore(self).logs(installation, {
      revision: flags.revision,
    });
    if (flags.format === 'json') printJson({ installation, id, revision, action, logs: content.toString() });
    else reporterFor(self).stdout(content);
  });
