import { concealParameters } from '../application.ts';
import { printJson } from '../output.ts';
import { openTarget } from '../target.ts';

/** What Docker App v0.9 expects of `io.cnab.status+json`: Swarm's services, not CNAB's status shape. */
export async function serviceList(): Promise<void> {
  await concealParameters();
  const services = (await (await openTarget()).status()).map(({ id, name, image, running, desired }) => ({
    ID: id,
    Spec: { Name: name, TaskTemplate: { ContainerSpec: { Image: image } } },
    ServiceStatus: { RunningTasks: running, DesiredTasks: desired },
  }));
  printJson(services);
}
