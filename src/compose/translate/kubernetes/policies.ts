import type { Network, Project, Service } from '../../model.ts';
import { isLoopbackPort } from '../loopback.ts';
import { networksOf } from '../service.ts';
import type { Context, Listener } from './context.ts';
import { ingressPortOf } from './ingress.ts';
import { installationSelector, OWNER_LABEL, SERVICE_LABEL, selectorOf } from './labels.ts';
import { distinctListeners } from './listening.ts';
import { metadata } from './metadata.ts';
import { labelValue, validName } from './names.ts';
import { usesHostNetwork } from './networks.ts';
import type { NetworkPolicy, PodSelector, PolicyPeer } from './objects.ts';

// Policies add up: a pod that any of them selects takes only the traffic that one of them allows. They select by the
// labels that pods have always had, so they also hold for the pods of an earlier version.

const NAME_SERVERS = { ports: ['UDP', 'TCP'].map((protocol) => ({ protocol, port: 53 })) };
/** Beyond this, a policy lists those on its network, and not all the others. */
const MOST_OUTSIDERS = 100;

/** Keeps services apart that share no network, and keeps those in that have only internal ones. */
export function addNetworkPolicies(root: Context): void {
  const { project, options } = root;
  const services = [...project.services].filter(([, service]) => !usesHostNetwork(project, service));
  const networks = new Map(services.map(([key, service]) => [key, joinedNetworks(project, service)]));
  const isInternal = (network: string) => {
    const { internal, external } = project.networks.get(network) ?? {};
    return internal && !external;
  };
  const isConfined = (key: string) => networks.get(key)?.every(isInternal);
  if (!areAnyApart([...networks.values()]) && ![...networks.keys()].some(isConfined)) return;

  const members = new Map<string, Set<string>>();
  for (const [key, joined] of networks) {
    for (const network of joined) members.set(network, (members.get(network) ?? new Set()).add(key));
  }
  const pods = (operator: 'In' | 'NotIn', keys: readonly string[]): PodSelector => ({
    matchLabels: installationSelector(options.installation),
    matchExpressions: keys.length > 0 ? [{ key: SERVICE_LABEL, operator, values: keys.map(labelValue) }] : undefined,
  });
  for (const [network, inside] of members) {
    const here = root.at('networks', network);
    // Said this way, a service that an upgrade drops keeps its peers for as long as it still serves.
    const podSelector =
      networks.size - inside.size > MOST_OUTSIDERS
        ? pods('In', [...inside])
        : pods(
            'NotIn',
            [...networks.keys()].filter((key) => !inside.has(key)),
          );
    const peers = [{ podSelector }, ...(isOpen(project.networks.get(network)) ? [strangers(root)] : [])];
    add(here, `network-${network}`, {
      podSelector: pods('In', [...inside]),
      policyTypes: ['Ingress'],
      ingress: [{ from: peers }],
    });
    const confined = [...inside].filter(isConfined);
    if (confined.length === 0) continue;
    add(here.at('internal'), `internal-${network}`, {
      podSelector: pods('In', confined),
      policyTypes: ['Egress'],
      egress: [{ to: peers }, NAME_SERVERS],
    });
  }
  for (const [key, service] of services) {
    openPublishedPorts(root.at('services', key, 'ports'), key, service);
    // Nothing tells which pods are the ingress controller's, and it may be on the nodes' network.
    const port = ingressPortOf(service);
    if (port) open(root.at('services', key, 'x-kubernetes', 'ingress'), 'ingress', key, [{ port, protocol: 'tcp' }]);
  }
}

function openPublishedPorts(here: Context, key: string, { ports = [] }: Service): void {
  const published = ports.filter((port) => port.mode === 'host' || !isLoopbackPort(port));
  const listeners = distinctListeners(published.map(({ target, protocol }) => ({ port: target, protocol })));
  if (listeners.length > 0) open(here, 'published', key, listeners);
}

function open(here: Context, purpose: string, key: string, listeners: readonly Listener[]): void {
  add(here, `${purpose}-${key}`, {
    podSelector: { matchLabels: selectorOf(here.options.installation, key) },
    policyTypes: ['Ingress'],
    ingress: [{ ports: listeners.map(({ port, protocol }) => ({ protocol: protocol.toUpperCase(), port })) }],
  });
}

function add(here: Context, name: string, spec: NetworkPolicy['spec']): void {
  const own = metadata(here, validName(`${here.options.installation}-${name}`));
  here.add({ apiVersion: 'networking.k8s.io/v1', kind: 'NetworkPolicy', metadata: own, spec });
}

/** With `network_mode: service:NAME`, they are those of that service. */
function joinedNetworks({ services }: Project, service: Service): string[] {
  const host = services.get(/^service:(.*)/.exec(service.network_mode ?? '')?.[1] ?? '');
  return [...networksOf(host ?? service).keys()];
}

function areAnyApart(memberships: readonly (readonly string[])[]): boolean {
  const kinds = [...new Map(memberships.map((each) => [each.join(), each])).values()];
  return kinds.some((one) => kinds.some((other) => !one.some((network) => other.includes(network))));
}

/** Whether it is meant for other applications too. Nothing tells which pods those are. */
const isOpen = ({ external, attachable, name }: Network = {}) => external || attachable || name !== undefined;

const strangers = ({ options }: Context): PolicyPeer => ({
  namespaceSelector: {},
  podSelector: {
    matchExpressions: [{ key: OWNER_LABEL, operator: 'NotIn', values: [labelValue(options.installation)] }],
  },
});
