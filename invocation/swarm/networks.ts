import type { Warn } from '../../src/base/errors.ts';
import type { NetworkSpec, ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { compare } from '../plan.ts';

/** Where a swarm takes subnets from, and the length of their prefix. */
export interface Addressing {
  readonly pools: readonly string[];
  readonly prefix: number;
}

interface AddressSpace {
  readonly nodes: number;
  readonly addressing: Addressing;
  readonly warn: Warn;
}

interface Block {
  readonly start: number;
  readonly size: number;
}

/** The first address, the gateway and the last. */
const RESERVED = 3;

/**
 * Swarm accepts services for which a network has no addresses left, and then never starts them. So a new network that
 * would outgrow the usual subnet gets a larger one, and where that cannot be done there is a warning.
 */
export function withLargeEnoughSubnets(
  { nodes, addressing, warn }: AddressSpace,
  networks: readonly NetworkSpec[],
  services: readonly ServiceSpec[],
  live: readonly NetworkSpec[],
): NetworkSpec[] {
  const taken = [...live, ...networks].flatMap(blocksOf);
  return networks.map((spec) => {
    if (spec.Driver !== 'overlay' || (spec.IPAM?.Driver ?? 'default') !== 'default') return spec;
    const needed = addressesNeeded(spec.Name, services, nodes);
    const existing = live.find(({ Name }) => Name === spec.Name);
    const fixed = blocksOf(existing ?? spec);
    const sizes = fixed.length > 0 ? fixed.map(({ size }) => size) : [2 ** (32 - addressing.prefix)];
    const room = sizes.reduce((sum, size) => sum + size - RESERVED, 0);
    if (needed <= room) return spec;

    // A network cannot grow later, so it gets twice what it needs now.
    const bits = Math.ceil(Math.log2(2 * needed));
    const block = existing || spec.IPAM?.Config?.length ? undefined : freeBlock(addressing.pools, 2 ** bits, taken);
    if (block) {
      taken.push(block);
      const address = [24, 16, 8, 0].map((shift) => (block.start >>> shift) & 255).join('.');
      return { ...spec, IPAM: { ...spec.IPAM, Config: [{ Subnet: `${address}/${32 - bits}` }] } };
    }
    warn({
      message: `the network ${spec.Name} has ${room} addresses and needs ${needed}, so some tasks will not start`,
      hint: `Give it a /${32 - bits} subnet under ipam${existing ? ', and another name' : ''}.`,
    });
    return spec;
  });
}

/** One for each task, each virtual IP, and each node's load balancer. */
function addressesNeeded(network: string, services: readonly ServiceSpec[], nodes: number): number {
  let [tasks, virtual] = [0, 0];
  for (const { TaskTemplate, Mode, EndpointSpec } of services) {
    if (!TaskTemplate.Networks?.some(({ Target }) => Target === network)) continue;
    tasks +=
      Mode.Global || Mode.GlobalJob ? nodes : (Mode.Replicated?.Replicas ?? Mode.ReplicatedJob?.MaxConcurrent ?? 1);
    if (EndpointSpec?.Mode !== 'dnsrr') virtual++;
  }
  return tasks + virtual + Math.min(nodes, tasks);
}

/** Searches from the end of a pool, since Swarm hands out subnets from its start, perhaps at this very moment. */
function freeBlock(pools: readonly string[], size: number, taken: readonly Block[]): Block | undefined {
  for (const pool of pools.flatMap(parseBlock).reverse()) {
    for (let start = pool.start + pool.size - size; start >= pool.start; start -= size) {
      if (!taken.some((other) => other.start < start + size && start < other.start + other.size))
        return { start, size };
    }
  }
  return undefined;
}

const blocksOf = ({ IPAM }: NetworkSpec) => (IPAM?.Config ?? []).flatMap(({ Subnet }) => parseBlock(Subnet ?? ''));

/** Gives nothing for IPv6. */
function parseBlock(subnet: string): Block[] {
  const [, address, prefix] = /^([\d.]+)\/(\d+)$/.exec(subnet) ?? [];
  if (!address) return [];
  const size = 2 ** (32 - Number(prefix));
  const number = address.split('.').reduce((sum, part) => sum * 256 + Number(part), 0);
  return [{ start: number - (number % size), size }];
}

const ASSIGNED_OPTION = 'com.docker.network.driver.overlay.vxlanid_list';

/** The Compose keys in which a live network differs from its definition. What Swarm chose itself is left out. */
export function changedNetworkKeys(live: NetworkSpec, wanted: NetworkSpec): string[] {
  // Until Swarm has allocated a new network, the engine shows neither its driver nor what depends on that.
  if (!live.Driver) return [];
  const pools = wanted.IPAM?.Config ?? [];
  const view = ({ Driver, Options, Internal, Attachable, EnableIPv6, Labels, IPAM }: NetworkSpec) => ({
    driver: Driver,
    driver_opts: { ...Options, ...(wanted.Options?.[ASSIGNED_OPTION] === undefined && { [ASSIGNED_OPTION]: '' }) },
    internal: Internal ?? false,
    attachable: Attachable ?? false,
    enable_ipv6: EnableIPv6 ?? false,
    labels: Labels,
    ipam: {
      driver: IPAM?.Driver || 'default',
      options: IPAM?.Options ?? {},
      config: pools.map(({ Subnet, Gateway }) => {
        const pool = IPAM?.Config?.find((candidate) => candidate.Subnet === Subnet);
        return pool && [pool.IPRange, Gateway && pool.Gateway];
      }),
    },
  });
  return [...new Set(compare(view(live), view(wanted)).map(({ path }) => String(path[0])))];
}
