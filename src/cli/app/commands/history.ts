import type { HistoryEntry } from '../../../actions/app/history.ts';
import { formatAge } from '../../../base/text/duration.ts';
import { printable } from '../../../base/text/printable.ts';
import { formatTable } from '../../../base/text/table.ts';
import { command, formatOption, print, printJson } from '../../command.ts';
import { storeOptions } from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

const HEADER = ['CLAIM', 'REVISION', 'ACTION', 'APPLICATION', 'RESULT', 'AGE', 'MESSAGE'];

const row = ({
  id,
  revision,
  action,
  restores,
  application,
  version,
  status,
  forced,
  started,
  waited,
  message = waited === false && status === 'succeeded' ? 'health was not checked' : '',
}: HistoryEntry) =>
  [
    id,
    revision,
    restores ? `rollback to ${restores}` : action,
    `${application} (${version})`,
    forced ? `${status} (forced)` : status,
    formatAge(Date.now() - Date.parse(started)),
    message.split('\n', 1).join(''),
  ].map(printable);

export const history = command('history <installation>', formatOption('table', 'json'), storeOptions())
  .description('List the actions on an installation, oldest first')
  .action(async (installation, flags, self) => {
    const entries = await runtimeWithStore(self).history(installation);
    if (flags.format === 'json') printJson(entries);
    else print(formatTable([HEADER, ...entries.map(row)], { minWidth: 0 }));
  });
