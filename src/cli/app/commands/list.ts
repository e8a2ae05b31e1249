import type { Summary } from '../../../actions/app/list.ts';
import { formatAge } from '../../../base/text/duration.ts';
import { formatTable } from '../../../base/text/table.ts';
import { command, formatOption, print, printJson } from '../../command.ts';
import { storeOptions } from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

const HEADER = ['INSTALLATION', 'APPLICATION', 'LAST ACTION', 'RESULT', 'CREATED', 'MODIFIED', 'REFERENCE'];

const age = (time: string) => formatAge(Date.now() - Date.parse(time));

const row = ({ name, application, version, action, status, created, modified, reference = '' }: Summary) => [
  name,
  `${application} (${version})`,
  action,
  status,
  age(created),
  age(modified),
  reference,
];

function rowsOf(summaries: readonly Summary[]): string[][] {
  if (!summaries.some(({ dependencyOf }) => dependencyOf)) return [HEADER, ...summaries.map(row)];
  return [[...HEADER, 'DEPENDENCY OF'], ...summaries.map((each) => [...row(each), each.dependencyOf ?? ''])];
}

export const list = command('list', formatOption('table', 'json'), storeOptions())
  .alias('ls')
  .description('List the installations and the result of their last action')
  .option('-a, --all', 'Include those that were uninstalled')
  .action(async (flags, self) => {
    const summaries = await runtimeWithStore(self).list({ all: flags.all });
    if (flags.format === 'json') printJson(summaries);
    else print(formatTable(rowsOf(summaries), { minWidth: 0 }));
  });
