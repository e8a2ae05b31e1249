import { formatTable } from '../src/base/text/table.ts';
import type { PublishedPort, ServiceStatus } from './orchestrator.ts';

const SHORT_ID = 12;

/** The table of `docker stack services`. */
export function formatStatusTable(services: readonly ServiceStatus[]): string {
  return formatTable([
    ['ID', 'NAME', 'MODE', 'REPLICAS', 'IMAGE', 'PORTS'],
    ...services.map((service) => [
      service.id.slice(0, SHORT_ID),
      service.name,
      service.mode,
      formatReplicas(service),
      service.image,
      formatPorts(service.ports),
    ]),
  ]);
}

function formatReplicas({ running, desired, job, maxPerNode, schedule }: ServiceStatus): string {
  if (schedule) return `${running}/${desired} (${schedule})`;
  if (job) return `${running}/${desired} (${job.completed}/${job.total} completed)`;
  return `${running}/${desired}${maxPerNode ? ` (max ${maxPerNode} per node)` : ''}`;
}

/** Neighbouring ports are shown as one range. */
function formatPorts(ports: readonly PublishedPort[]): string {
  const runs: { first: PublishedPort; last: PublishedPort }[] = [];
  for (const port of ports.toSorted((a, b) => a.protocol.localeCompare(b.protocol) || a.published - b.published)) {
    const run = runs.at(-1);
    if (run && continues(run.first, run.last, port)) run.last = port;
    else runs.push({ first: port, last: port });
  }
  const span = (from: number, to: number) => (from === to ? `${from}` : `${from}-${to}`);
  return runs
    .map(({ first, last }) => {
      return `${first.address ?? '*'}:${span(first.published, last.published)}->${span(first.target, last.target)}/${first.protocol}`;
    })
    .join(', ');
}

/** In a range the targets either count up with the published ports or are all the same. */
function continues(first: PublishedPort, last: PublishedPort, next: PublishedPort): boolean {
  if (next.address !== last.address || next.protocol !== last.protocol || next.published !== last.published + 1)
    return false;
  return [0, next.published - first.published].some(
    (step) => next.target === first.target + step && last.target === first.target + Math.max(step - 1, 0),
  );
}
