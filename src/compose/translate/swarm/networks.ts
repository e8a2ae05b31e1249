import { networksOf } from '../service.ts';
import { furtherAliases } from './aliases.ts';
import { byBytes, type Context, record, type ServiceContext } from './context.ts';
import { networkName, stackLabels } from './labels.ts';
import type { NetworkAttachment, NetworkSpec } from './spec.ts';

/** Every node has these, and they take no aliases. */
export const isBuiltInNetwork = (name: string) => ['host', 'bridge', 'none'].includes(name);

export function networkSpec({ project, stack }: Context, key: string): NetworkSpec {
  const network = project.networks.get(key) ?? {};
  const { driver, ipam } = network;
  return {
    Name: networkName(stack, key, network),
    Labels: stackLabels(stack, record(network.labels)),
    // What `bridge` gives on one host, `overlay` gives on a swarm.
    Driver: !driver || driver === 'bridge' ? 'overlay' : driver,
    Scope: 'swarm',
    Options: record(network.driver_opts),
    Internal: network.internal,
    Attachable: network.attachable,
    EnableIPv6: network.enable_ipv6,
    IPAM: ipam && {
      Driver: ipam.driver,
      Options: record(ipam.options),
      Config: ipam.config?.map((pool) => ({ Subnet: pool.subnet, IPRange: pool.ip_range, Gateway: pool.gateway })),
    },
  };
}

export function attachments({ project, stack, key, service }: ServiceContext): NetworkAttachment[] {
  return [...networksOf(service)]
    .map(([network, { aliases = [], driver_opts }]) => {
      const name = networkName(stack, network, project.networks.get(network));
      const own = isBuiltInNetwork(name) ? [] : [key];
      const further = isBuiltInNetwork(name) ? [] : furtherAliases(project, key, network);
      const added = new Set(further.filter((alias) => alias !== key && !aliases.includes(alias)));
      return { Target: name, Aliases: [...aliases, ...own, ...added], DriverOpts: record(driver_opts) };
    })
    .sort((a, b) => byBytes(a.Target, b.Target));
}
