import { isLoopbackPort } from '../loopback.ts';
import type { ServiceContext } from './context.ts';
import type { PortConfig, ServiceSpec } from './spec.ts';

export function endpointSpec({ service, fail }: ServiceContext): ServiceSpec['EndpointSpec'] {
  const mode = service.deploy?.endpoint_mode;
  const ports = new Map<unknown, PortConfig>();
  service.ports?.forEach((given, index) => {
    // Swarm listens on every address of a node, or on none.
    if (isLoopbackPort(given)) return;
    const { name, protocol, target, published, mode: publishMode } = given;
    if (mode === 'dnsrr' && publishMode === 'ingress') {
      fail(['ports', index], 'needs the routing mesh, which endpoint_mode dnsrr turns off', 'Give it "mode: host".');
    }
    const port = {
      Name: name,
      Protocol: protocol,
      TargetPort: target,
      PublishedPort: published,
      PublishMode: publishMode,
    };
    // One port on two host addresses is one port here, since Swarm listens on all of them.
    const identity = published ? `${published}/${protocol}` : index;
    const twin = ports.get(identity);
    if (twin && (twin.TargetPort !== target || twin.PublishMode !== publishMode)) {
      fail(['ports', index], `publishes ${identity} a second time`);
    }
    ports.set(identity, port);
  });
  return { Mode: mode, Ports: [...ports.values()].sort((a, b) => (a.PublishedPort ?? 0) - (b.PublishedPort ?? 0)) };
}

/** Whether two services cannot both have these. Two in host mode can: they go to different nodes. */
export function portsClash(one: PortConfig, other: PortConfig): boolean {
  if (!one.PublishedPort || one.PublishedPort !== other.PublishedPort || one.Protocol !== other.Protocol) return false;
  return one.PublishMode !== 'host' || other.PublishMode !== 'host';
}
