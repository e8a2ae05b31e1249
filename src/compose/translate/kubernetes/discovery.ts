import type { Service as ComposeService } from '../../model.ts';
import { NEEDS_HOSTNAME } from '../host-names.ts';
import { type Context, ignoreUnread, type Listener, type ServiceContext } from './context.ts';
import { type Directory, targetsOf } from './directory.ts';
import { COMMON_PORTS } from './known-ports.ts';
import { installationSelector, selectorOf } from './labels.ts';
import {
  distinctListeners,
  type Listening,
  listenersIn,
  listeningOf,
  MOST_PORTS,
  mayHaveSeveralPods,
  startsFirst,
} from './listening.ts';
import { metadata } from './metadata.ts';
import { hostName, validName } from './names.ts';
import type { Service } from './objects.ts';
import type { Strings } from './pod-spec.ts';
import { ifTrue } from './values.ts';

const ATTACHMENT_KEYS = {
  aliases: true,
  driver_opts: '',
  ipv4_address: '',
  ipv6_address: '',
  gw_priority: '',
  interface_name: '',
  link_local_ips: '',
  mac_address: '',
  priority: '',
} as const;

export function ignoreUnreadNames(context: ServiceContext): void {
  const { networks = [], expose = [], domainname, hostname } = context.service;
  for (const [network, attachment] of networks)
    ignoreUnread(context.at('networks', network), attachment, ATTACHMENT_KEYS);
  for (const [index, text] of expose.entries())
    if (listenersIn(text).length === 0) context.ignore(['expose', index], 'Give a port such as 80 or 53/udp.');
  if (domainname && !hostname) context.ignore(['domainname'], NEEDS_HOSTNAME);
}

const nameLabel = (name: string) => `stowage.io/${validName(`name-${name}`)}`;

/** What puts a service's pods behind the names that it shares with others. */
export const sharedNameLabels = ({ sharedNames }: Directory, key: string): Strings =>
  Object.fromEntries((sharedNames.get(key) ?? []).map((name) => [nameLabel(name), 'true']));

/** The Service whose address stands for a service in hosts files. It is never headless, so the address lasts. */
export const addressName = (key: string) => hostName(`${key}-address`);

/**
 * Adds a Service for each host name. Where the ports are known it has an address of its own, which outlasts the pods.
 * Elsewhere it is headless: it resolves to the pods, so every port is open.
 */
export function addHostNames(root: Context, directory: Directory, inHostsFiles: ReadonlySet<string>): void {
  const { project, options } = root;
  const listening = listeningOf(root, directory);
  const memberOf = (key: string): Member => ({
    service: project.services.get(key) ?? {},
    ...(listening.get(key) ?? { ports: [], areKnown: false }),
    isChecked: isChecked(root, key),
  });
  const add = (here: Context, name: string, key: string | undefined, spec: Service['spec']) =>
    here.add({ apiVersion: 'v1', kind: 'Service', metadata: metadata(here, name, undefined, key), spec });

  for (const [name, namesakes] of directory.served) {
    const [key = '', ...others] = targetsOf(namesakes);
    const members = [key, ...others].map(memberOf);
    const isShared = others.length > 0;
    const selector = isShared
      ? { ...installationSelector(options.installation), [nameLabel(name)]: 'true' }
      : selectorOf(options.installation, key);
    const spec = members.some(isHeadless) ? headless(members, selector) : addressed(members, selector);
    add(root.at(...(namesakes[0]?.path ?? [])), name, isShared ? undefined : key, spec);
  }
  for (const key of project.services.keys()) checkEndpointMode(root.at('services', key, 'deploy'), memberOf(key));
  for (const key of inHostsFiles) {
    const member = memberOf(key);
    const common = member.areKnown ? [] : COMMON_PORTS.map((port) => ({ port, protocol: 'tcp' }));
    const spec = addressed([{ ...member, ports: [...member.ports, ...common] }], selectorOf(options.installation, key));
    add(root.at('services', key, 'address'), addressName(key), key, spec);
  }
}

interface Member extends Listening {
  readonly service: ComposeService;
  readonly isChecked: boolean;
}

function isChecked({ project, options }: Context, key: string): boolean {
  const { disable, test = options.imageFacts?.(key)?.healthcheck?.test } = project.services.get(key)?.healthcheck ?? {};
  return !disable && test !== undefined && test[0] !== 'NONE';
}

function isHeadless({ service, ports, areKnown }: Member): boolean {
  const chosen = service['x-kubernetes']?.headless;
  if (chosen !== undefined) return chosen || ports.length === 0;
  const wantsEachPod =
    service['x-kubernetes']?.stateful || (service.deploy?.endpoint_mode === 'dnsrr' && mayHaveSeveralPods(service));
  return wantsEachPod || !areKnown || ports.length > MOST_PORTS;
}

function checkEndpointMode({ ignore }: Context, member: Member): void {
  const mode = member.service.deploy?.endpoint_mode;
  if (mode === undefined || (mode === 'dnsrr') === isHeadless(member)) return;
  const hint = isHeadless(member)
    ? "The name gives the pods' addresses. For one that lasts, list the ports under expose."
    : "The name has one address that lasts. For the pods' own, set x-kubernetes.headless.";
  ignore(['endpoint_mode'], hint);
}

/** Its name resolves only to the pods that it lists, and under Compose a name resolves before its service is healthy. */
const headless = (members: readonly Member[], selector: Strings): Service['spec'] => ({
  clusterIP: 'None',
  selector,
  publishNotReadyAddresses: ifTrue(
    members.some(({ isChecked }) => isChecked) && !members.some(({ service }) => startsFirst(service)),
  ),
});

/** Its name always resolves. A pod that is not ready gets traffic only where no other could have taken it. */
function addressed(members: readonly Member[], selector: Strings): Service['spec'] {
  const isAlone = ({ service }: Member) =>
    members.length === 1 && !mayHaveSeveralPods(service) && !startsFirst(service);
  const toPort = ({ port, protocol }: Listener) => ({
    name: `${protocol}-${port}`,
    protocol: protocol.toUpperCase(),
    port,
    targetPort: port,
  });
  return {
    selector,
    ports: distinctListeners(members.flatMap(({ ports }) => ports))
      .slice(0, MOST_PORTS)
      .map(toPort),
    publishNotReadyAddresses: ifTrue(members.every((each) => each.isChecked && isAlone(each))),
  };
}
