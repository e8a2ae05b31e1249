import { ownedBy, SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import type { Ingress, Metadata, Service } from '../../src/compose/translate/kubernetes/objects.ts';
import { templateOf } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { type Address, portAddress } from '../addresses.ts';
import { type Kubernetes, type LiveObject, readOwned, WORKLOADS } from './live.ts';
import { clusterNode, ifDenied, type KubeNode, nodeReader, suits } from './nodes.ts';
import type { Pod } from './watched.ts';
import { isWorkload } from './workloads.ts';

type PlacedPod = Pod & { readonly status?: { readonly hostIP?: string } };
type AddressedNode = KubeNode & {
  readonly status?: { readonly addresses?: readonly Record<'type' | 'address', string>[] };
};

const keyOf = ({ metadata }: { readonly metadata: Metadata }) => metadata.labels?.[SERVICE_LABEL] ?? metadata.name;

/** Ingress hosts, load balancers, node ports and host ports. */
export async function readAddresses(kube: Kubernetes): Promise<Address[]> {
  const owned = await readOwned(kube, [...WORKLOADS, 'Service', 'Ingress']);
  const ingresses = owned.filter((live) => live.kind === 'Ingress');
  const off = owned
    .filter((live) => isWorkload(live) && 'replicas' in live.spec && live.spec.replicas === 0)
    .map(keyOf);
  const services = owned
    .filter((live) => live.kind === 'Service')
    .filter(({ spec }) => spec.type === 'NodePort' || spec.type === 'LoadBalancer');
  const hostPorts = owned.filter(isWorkload).flatMap((workload) => {
    const pod = templateOf(workload).spec;
    return pod.containers.flatMap(({ ports = [] }) =>
      ports.filter(({ hostPort }) => hostPort).map((port) => ({ key: keyOf(workload), pod, port })),
    );
  });
  const usesNodes = hostPorts.length > 0 || services.some((service) => !balancerOf(service));
  const [nodes = [], pods = []]: [(readonly AddressedNode[] | undefined)?, (PlacedPod[] | undefined)?] = usesNodes
    ? await Promise.all([nodeReader(kube)(), listPods(kube)])
    : [];
  const open = nodes.filter((node) => !clusterNode(node).outage);
  const live = pods.filter(({ metadata, spec }) => !metadata.deletionTimestamp && spec.nodeName);
  const hostOfPod = ({ spec, status }: PlacedPod) =>
    hostOf(nodes.find(({ metadata }) => metadata.name === spec.nodeName)) ?? status?.hostIP;
  const anyNode = hostOf(open[0] ?? nodes[0]) ?? live.map(hostOfPod).find(Boolean);

  const onNodes = hostPorts.flatMap(({ key, pod, port: { hostPort, containerPort, protocol } }) => {
    const [only, other] = open.filter((node) => suits(node, pod));
    const placed = new Set(live.filter((each) => keyOf(each) === key).map(hostOfPod));
    return [...(placed.size > 0 ? placed : [other ? undefined : hostOf(only)])].map((host) => ({
      service: key,
      address: portAddress(host, { published: hostPort, target: containerPort, protocol }),
      note: host ? undefined : 'on the node that runs it',
    }));
  });
  const all = [
    ...ingresses.flatMap(ingressAddresses),
    ...services.flatMap((each) => serviceAddresses(each, anyNode)),
    ...onNodes,
  ];
  return all.filter(({ service }) => !off.includes(service));
}

async function listPods({ client, namespace, installation }: Kubernetes): Promise<PlacedPod[] | undefined> {
  return client
    .list<PlacedPod>({ apiVersion: 'v1', resource: 'pods', namespace }, ownedBy(installation))
    .catch(ifDenied);
}

function hostOf(node: AddressedNode | undefined): string | undefined {
  const ofType = (wanted: string) => node?.status?.addresses?.find(({ type }) => type === wanted)?.address;
  return ofType('ExternalIP') ?? ofType('InternalIP');
}

function balancerOf({ status }: Pick<LiveObject, 'status'>): string | undefined {
  const [first] = status?.loadBalancer?.ingress ?? [];
  return first?.hostname ?? first?.ip;
}

function serviceAddresses(service: LiveObject & Service, node: string | undefined): Address[] {
  const balancer = balancerOf(service);
  const pending =
    service.spec.type === 'LoadBalancer' ? 'a node port: its load balancer has no address yet' : undefined;
  return (service.spec.ports ?? []).map(({ port, nodePort, targetPort: target, protocol }) => ({
    service: keyOf(service),
    address: portAddress(balancer ?? node, { published: balancer ? port : nodePort, target, protocol }),
    note: balancer ? undefined : (pending ?? (node ? undefined : 'on any node')),
  }));
}

function ingressAddresses(ingress: LiveObject & Ingress): Address[] {
  const { metadata, spec } = ingress;
  const balancer = balancerOf(ingress);
  // One that a package has written itself may leave out any part.
  return (spec.rules ?? []).flatMap(({ host, http }) => {
    const covers = (name: string) => name === host || name === host?.replace(/^[^.]+/, '*');
    const isSecure = spec.tls?.some(({ hosts }) => !hosts || hosts.some(covers));
    return (http?.paths ?? []).map(({ path = '/', backend }) => ({
      service: metadata.labels?.[SERVICE_LABEL] ?? backend.service?.name ?? metadata.name,
      address: `${isSecure ? 'https' : 'http'}://${host ?? balancer ?? 'INGRESS'}${path}`,
      note: balancer ? host && `if that name leads to ${balancer}` : 'its Ingress has no address yet',
    }));
  });
}
