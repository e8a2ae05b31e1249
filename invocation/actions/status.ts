import { CHANGES_STATUS, VARIABLES } from '../../src/package/installer/contract.ts';
import { chosenFormat, isOn } from '../inputs.ts';
import { installedApplication } from '../installed.ts';
import { print, printJson, problemRedactor } from '../output.ts';
import { claimantOf, whoseItIs } from '../ownership.ts';
import { stepsOf } from '../rollout/order.ts';
import { formatReasons, type InstalledServices, statusReport } from '../status-report.ts';
import { formatStatusTable } from '../status-table.ts';
import { openTarget } from '../target.ts';

export async function status(): Promise<void> {
  const format = chosenFormat(VARIABLES.statusFormat, ['table', 'json']);
  const { name, project: written } = await installedApplication('a missing service does not show');
  const target = await openTarget();
  const project = written && target.expand(written);
  const [services, health] = await Promise.all([target.status(), target.watch()()]);

  const place = { installation: process.env.CNAB_INSTALLATION_NAME ?? '' };
  const owners = services.flatMap(({ owner }) => owner ?? []);
  const installed: InstalledServices = {
    replicas: new Map(
      [...(project?.services ?? [])].map(([key, { deploy, scale }]) => [
        target.serviceName(key),
        deploy?.replicas ?? scale ?? 1,
      ]),
    ),
    steps: project && stepsOf(project, target.serviceName),
    replacedBy: name === undefined ? undefined : whoseItIs(place, owners, claimantOf(name)),
  };
  const report = statusReport(services, health, problemRedactor(), installed);
  if (format === 'json') printJson(report);
  else print(formatStatusTable(services) + formatReasons(report, installed));
  if (report.status !== 'Ready' && isOn(VARIABLES.exitCode)) process.exitCode = CHANGES_STATUS;
}
