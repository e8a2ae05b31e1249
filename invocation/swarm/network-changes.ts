import type { NetworkSpec } from '../../src/compose/translate/swarm/spec.ts';
import { compare } from '../plan.ts';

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
