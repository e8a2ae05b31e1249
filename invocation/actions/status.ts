import { VARIABLES } from '../../src/packager/contract.ts';
import { concealParameters } from '../application.ts';
import { chosenFormat } from '../format.ts';
import type { ServiceStatus } from '../orchestrator.ts';
import { print, printJson } from '../output.ts';
import { formatStatusTable } from '../status-table.ts';
import { openTarget } from '../target.ts';

export async function status(): Promise<void> {
  const format = chosenFormat(VARIABLES.statusFormat, ['table', 'json']);
  await concealParameters();
  const services = await (await openTarget()).status();
  if (format === 'json') printJson(report(services));
  else print(formatStatusTable(services));
}

/** The shape that CNAB gives to a status, with each service as a component. */
function report(services: readonly ServiceStatus[]) {
  const word = (ready: boolean) => (ready ? 'Ready' : 'Pending');
  const components = services.map(({ name, ...details }) => [name, { status: word(isReady(details)), ...details }]);
  return { status: word(services.length > 0 && services.every(isReady)), components: Object.fromEntries(components) };
}

const isReady = ({ running, desired, job }: Omit<ServiceStatus, 'name'>) =>
  job ? job.completed >= job.total : running >= desired;
