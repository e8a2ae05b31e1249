import type { Project, Service } from '../../model.ts';
import { IS_EXTERNAL, inExternal } from '../overruled.ts';
import { networksOf } from '../service.ts';
import { type Context, ignoreUnread, type ServiceContext } from './context.ts';
import { isSubdomain, validName } from './names.ts';
import type { PodSpec } from './pod-spec.ts';
import { ifAny, ifTrue } from './values.ts';

const ADDRESS = /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}$|^[\da-f]*:[\da-f]*:[\da-f:.]*$/i;

function isHostNetwork({ networks }: Project, key: string): boolean {
  const network = networks.get(key);
  return Boolean(network?.external) && (network?.name ?? key) === 'host';
}

export const usesHostNetwork = (project: Project, service: Service) =>
  service.network_mode === 'host' || [...networksOf(service).keys()].some((key) => isHostNetwork(project, key));

/** A cluster has one network, so a Compose network is only a matter of names and policies. */
export function ignoreNetworks(context: Context): void {
  const { project } = context;
  for (const [key, network] of project.networks) {
    if (isHostNetwork(project, key)) {
      for (const [path, hint] of inExternal(network)) context.ignore(['networks', key, ...path], hint);
      continue;
    }
    ignoreUnread(context.at('networks', key), network, {
      name: '',
      driver: network.driver === 'overlay' || network.driver === 'bridge' || '',
      driver_opts: '',
      ipam: '',
      external: 'Services of the same namespace reach each other by name.',
      internal: !network.external || IS_EXTERNAL,
      attachable: true,
      enable_ipv4: true,
      enable_ipv6: '',
      labels: '',
    });
    if (network.enable_ipv4 === false) context.ignore(['networks', key, 'enable_ipv4']);
  }
}

export function podNetwork(
  context: ServiceContext,
  own: { readonly hostname?: string; readonly loopback: readonly string[] },
) {
  const { project, service, ignore } = context;
  const { network_mode, dns_search, dns_opt } = service;
  const hostNetwork = ifTrue(usesHostNetwork(project, service));
  if (network_mode && network_mode !== 'host') ignore(['network_mode']);
  const options = dns_opt?.map((option) => {
    const [name = '', value] = option.split(':');
    return { name, value };
  });
  const searches = dns_search?.filter(
    (domain, index) => isSubdomain(domain.replace(/\.$/, '')) || ignore(['dns_search', index]),
  );
  return {
    hostname: hostname(context) ?? own.hostname,
    hostAliases: hostAliases(context, own.loopback),
    hostNetwork,
    dnsPolicy: hostNetwork && 'ClusterFirstWithHostNet',
    dnsConfig: ifAny({ searches: ifAny(searches), options: ifAny(options) }),
  } satisfies Partial<PodSpec>;
}

function hostname({ service: { hostname }, caution }: ServiceContext): string | undefined {
  if (!hostname || validName(hostname) === hostname) return hostname || undefined;
  return caution(
    ['hostname'],
    "is not the pod's own host name on Kubernetes",
    'Use up to 63 lower-case letters, digits and "-".',
  );
}

/** One entry for each address, since that is the key of the list. */
function hostAliases({ service, ignore }: ServiceContext, loopback: readonly string[]): PodSpec['hostAliases'] {
  const names = new Map<string, readonly string[]>(loopback.length > 0 ? [['127.0.0.1', loopback]] : []);
  service.extra_hosts?.forEach(({ host, address }, index) => {
    if (!ADDRESS.test(address)) ignore(['extra_hosts', index], 'Give an IP address.');
    else if (!isSubdomain(host.toLowerCase()))
      ignore(['extra_hosts', index], 'Use letters, digits, "." and "-" in the name.');
    else names.set(address, [...(names.get(address) ?? []), host.toLowerCase()]);
  });
  return ifAny([...names].map(([ip, hostnames]) => ({ ip, hostnames })));
}
