import type { ServiceStatus } from '../orchestrator.ts';
import { formatStatusTable } from '../status-table.ts';
import { openTarget } from '../target.ts';

const readServices = async () => (await openTarget()).status();

export async function status(): Promise<void> {
  process.stdout.write(formatStatusTable(await readServices()));
}

/** The shape that CNAB gives to a status, with each service as a component. */
export async function statusJson(): Promise<void> {
  const services = await readServices();
  const word = (ready: boolean) => (ready ? 'Ready' : 'Pending');
  const components = services.map(({ name, ...details }) => [name, { status: word(isReady(details)), ...details }]);
  const report = {
    status: word(services.length > 0 && services.every(isReady)),
    components: Object.fromEntries(components),
  };
  process.stdout.write(`${JSON.stringify(report, null, 2)}\n`);
}

const isReady = ({ running, desired, job }: Omit<ServiceStatus, 'name'>) =>
  job ? job.completed >= job.total : running >= desired;
