import type { HistoryEntry } from '../../../actions/app/history.ts';
import { formatAge } from '../../../base/text/duration.ts';
import { printable } from '../../../base/text/printable.ts';
import { formatTable } from '../../../base/text/table.ts';
import { shortDigest } from '../../../clients/oci/descriptor.ts';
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

const abbreviated = (digest?: string) => (digest ? printable(shortDigest(digest)) : '-');

/** The digest and the key are shown once a signature has been verified. They go before the message, which is long. */
function tableOf(entries: readonly HistoryEntry[]): string[][] {
  if (!entries.some(({ signedBy }) => signedBy)) return [HEADER, ...entries.map(row)];
  return [
    HEADER.toSpliced(-1, 0, 'DIGEST', 'KEY'),
    ...entries.map((entry) => row(entry).toSpliced(-1, 0, abbreviated(entry.digest), abbreviated(entry.signedBy))),
  ];
}

export const history = command('history <installation>', formatOption('table', 'json'), storeOptions())
  .description('List the actions on an installation, oldest first')
  .action(async (installation, flags, self) => {
    const entries = await runtimeWithStore(self).history(installation);
    if (flags.format === 'json') printJson(entries);
    else print(formatTable(tableOf(entries), { minWidth: 0 }));
  });
