import { isLoopback } from '../../base/text/loopback.ts';
import type { Port, Project, Service } from '../model.ts';

export const PUBLISH_LOOPBACK_HINT =
  'Other services still reach it. To open it to the network, install with --publish-loopback.';

/** Whether a port is meant for the machine itself, and not for the network. */
export const isLoopbackPort = ({ host_ip = '' }: Port): boolean =>
  isLoopback(host_ip.replace(/^\[?::ffff:|]$/gi, '')) || /^\[?[0:]+:0*1]?$/.test(host_ip);

/** The project with the address taken off the loopback ports that `shouldOpen` picks, so that they are published. */
export function withLoopbackOpened(project: Project, shouldOpen: (key: string, port: Port) => boolean): Project {
  const services = [...project.services].map(([key, service]): [string, Service] => {
    if (!service.ports?.some(isLoopbackPort)) return [key, service];
    const ports = service.ports.map((port) => {
      const { host_ip: _address, ...everywhere } = port;
      return isLoopbackPort(port) && shouldOpen(key, port) ? everywhere : port;
    });
    return [key, { ...service, ports }];
  });
  return { ...project, services: new Map(services) };
}
