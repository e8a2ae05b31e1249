import type { Port } from '../../model.ts';
import { isLoopbackPort } from '../loopback.ts';
import type { Context, ServiceContext } from './context.ts';
import { selectorOf } from './labels.ts';
import { metadata, usableEntries } from './metadata.ts';
import { hostName, isQualifiedName, validName } from './names.ts';
import { usesHostNetwork } from './networks.ts';
import type { ServicePort } from './objects.ts';
import type { ContainerPort } from './pod-spec.ts';
import { ifAny } from './values.ts';

const isEveryAddress = (address = '') => ['', '0.0.0.0', '::'].includes(address);

/** A pod lists each port once, so only one port of the node can lead to it. */
export function containerPorts({ project, service, ignore }: ServiceContext): ContainerPort[] | undefined {
  const hostNetwork = usesHostNetwork(project, service);
  const all = new Map<string, ContainerPort>();
  service.ports?.forEach(({ target, protocol, mode, published, host_ip }, index) => {
    const [path, identity] = [['ports', index], `${target}/${protocol}`];
    const port = { containerPort: target, protocol: protocol.toUpperCase() };
    const taken = all.get(identity)?.hostPort;
    if (!all.has(identity)) all.set(identity, port);
    if (mode !== 'host') return;
    if (hostNetwork && published !== target) ignore(path, `On the node's network the port is ${target}.`);
    else if (!published) ignore(path, 'Set "published": Kubernetes does not pick a port of the node.');
    else if (taken) ignore(path, `${identity} is already published as ${taken}.`);
    else all.set(identity, { ...port, hostPort: published, hostIP: isEveryAddress(host_ip) ? undefined : host_ip });
  });
  return ifAny([...all.values()]);
}

/** The Services that lead from outside to the published ports. */
export function addPublishedPorts(context: ServiceContext): void {
  const { key, service, options } = context;
  const {
    service_type: type = 'LoadBalancer',
    service_annotations,
    external_traffic_policy,
  } = service['x-kubernetes'] ?? {};
  const annotations = ifAny(usableEntries(context.at('x-kubernetes', 'service_annotations'), service_annotations));
  const groups = new Map<string, ServicePort[]>();
  for (const port of servicePorts(context, type)) {
    // Many load balancers, and Kubernetes before 1.24, take only one protocol.
    const suffix = type === 'LoadBalancer' && port.protocol !== 'TCP' ? `-${port.protocol}` : '';
    const group = groups.get(suffix) ?? [];
    groups.set(suffix, group);
    group.push(port);
  }
  for (const field of groups.size > 0 ? [] : ['service_type', 'service_annotations', 'external_traffic_policy']) {
    if (field in (service['x-kubernetes'] ?? {}))
      context.ignore(['x-kubernetes', field], 'No port is published through a Service.');
  }
  const externalTrafficPolicy =
    external_traffic_policy && type === 'ClusterIP' && groups.size > 0
      ? context.ignore(['x-kubernetes', 'external_traffic_policy'], 'A ClusterIP Service has none.')
      : external_traffic_policy;
  for (const [suffix, ports] of groups) {
    context.at('ports').add({
      apiVersion: 'v1',
      kind: 'Service',
      metadata: { ...metadata(context, hostName(`${key}-published${suffix}`), undefined, key), annotations },
      spec: { type, externalTrafficPolicy, selector: selectorOf(options.installation, key), ports },
    });
  }
}

function servicePorts(context: ServiceContext, type: string): ServicePort[] {
  const all = new Map<string, ServicePort>();
  const names = new Set<string>();
  const { ports = [] } = context.service;
  ports.forEach((port, index) => {
    const here = context.at('ports', index);
    const previous = ports[index - 1];
    // The ports of a range come from one line, which needs one warning.
    const isRepeat = previous?.host_ip === port.host_ip && previous?.target === port.target - 1;
    if (!isForService(here, port, isRepeat)) return;
    const { target, published = target, protocol } = port;
    const identity = `${protocol}-${published}`;
    const twin = all.get(identity);
    if (twin && twin.targetPort !== target) here.fail([], `publishes ${published}/${protocol} a second time`);
    if (twin) return;
    const name = port.name && !names.has(validName(port.name)) ? validName(port.name) : identity;
    names.add(name);
    all.set(identity, {
      name,
      protocol: protocol.toUpperCase(),
      port: published,
      targetPort: target,
      ...particulars(here, port, type),
    });
  });
  return [...all.values()];
}

function isForService({ ignore, caution }: Context, port: Port, isRepeat: boolean): boolean {
  const { mode, host_ip } = port;
  if (mode === 'host') {
    for (const key of ['name', 'app_protocol', 'x-kubernetes'])
      if (key in port) ignore([key], 'It has no use in host mode.');
    return false;
  }
  if (isLoopbackPort(port)) {
    if (!isRepeat)
      caution(
        [],
        `is only for ${host_ip}, so it is not published on Kubernetes`,
        'Use "kubectl port-forward". To open it to the network, install with --publish-loopback.',
      );
    return false;
  }
  if (!isEveryAddress(host_ip) && !isRepeat)
    ignore(['host_ip'], `The port is open on the Service's addresses, not on ${host_ip}.`);
  return true;
}

function particulars(context: Context, { app_protocol, 'x-kubernetes': own }: Port, type: string) {
  const { ignore } = context;
  return {
    appProtocol: !app_protocol || isQualifiedName(app_protocol) ? app_protocol || undefined : ignore(['app_protocol']),
    nodePort: own?.node_port && nodePort(context.at('x-kubernetes', 'node_port'), own.node_port, type),
  };
}

function nodePort({ ignore, caution }: Context, port: number, type: string): number | undefined {
  if (type === 'ClusterIP') return ignore([], 'A ClusterIP Service has none.');
  // A cluster may have another range, and an older one does not check it in a dry run.
  if (port < 30000 || port > 32767) caution([], 'is outside 30000 to 32767, so most clusters refuse it');
  return port;
}
