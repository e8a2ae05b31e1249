import { VARIABLES } from '../../src/package/installer/contract.ts';
import { concealParameters } from '../application.ts';
import { chosenFormat } from '../inputs.ts';
import { print, printJson, problemRedactor } from '../output.ts';
import { formatReasons, statusReport } from '../status-report.ts';
import { formatStatusTable } from '../status-table.ts';
import { openTarget } from '../target.ts';

export async function status(): Promise<void> {
  const format = chosenFormat(VARIABLES.statusFormat, ['table', 'json']);
  await concealParameters();
  const target = await openTarget();
  const [services, health] = await Promise.all([target.status(), target.watch()()]);
  const report = statusReport(services, health, problemRedactor());
  if (format === 'json') printJson(report);
  else print(formatStatusTable(services) + formatReasons(report));
}
