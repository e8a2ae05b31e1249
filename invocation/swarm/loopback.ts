import type { Port, Project } from '../../src/compose/model.ts';
import { withLoopbackOpened } from '../../src/compose/translate/loopback.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { LOOPBACK_LABEL, serviceName } from '../../src/compose/translate/swarm/labels.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import type { Swarm } from './manager.ts';
import { ownerOf } from './owner.ts';

/**
 * Opens the ports for 127.0.0.1 that the user asks for, or else those that are open already: someone may depend on
 * them. Gives the project, and the keys of the services that have such a port open.
 */
export function openLoopbackPorts(
  { stack, warn }: Swarm,
  written: Project,
  live: ReadonlyMap<string, ServiceSpec>,
  publish: boolean | undefined,
): { project: Project; opened: Set<string> } {
  const opened = new Set<string>();
  const project = withLoopbackOpened(written, (key, port) => {
    if (!(publish ?? isOpen(port, live.get(serviceName(stack, key))))) return false;
    if (!publish && !opened.has(key)) {
      const complaint = `is meant for ${port.host_ip}, but is open to the network, and stays so`;
      const hint = 'Close it with --no-publish-loopback, or keep it without this warning with --publish-loopback.';
      warn(
        problemAt(
          written,
          ['services', key, 'ports', written.services.get(key)?.ports?.indexOf(port) ?? 0],
          complaint,
          hint,
        ),
      );
    }
    opened.add(key);
    return true;
  });
  return { project, opened };
}

function isOpen({ target, published, protocol }: Port, live: ServiceSpec | undefined): boolean {
  // On a service of ours without the label the port was public by the file, and the address was added to close it.
  if (!live || (ownerOf(live) && !live.Labels[LOOPBACK_LABEL])) return false;
  return (live.EndpointSpec?.Ports ?? []).some(
    (port) =>
      port.TargetPort === target && port.Protocol === protocol && (port.PublishedPort || 0) === (published || 0),
  );
}
