import type { KeyPath, Project, Service } from '../model.ts';
import { networksOf } from './service.ts';

/** A name by which Compose lets a service be reached. */
export interface HostName {
  readonly name: string;
  /** The key of the service that it leads to. */
  readonly target: string;
  /** The networks on which it resolves. */
  readonly networks: readonly string[];
  /** Where the file gives it. */
  readonly path: KeyPath;
  readonly origin: 'key' | 'alias' | 'container' | 'link';
  /** A link's name is only for the service that has the link. */
  readonly client?: string;
}

/** Leaves out a Swarm template, which has no one value, and the name that every container has for itself. */
const isUsable = (name: string) => /^\w[\w.-]{0,252}$/.test(name) && name.toLowerCase() !== 'localhost';

export function hostNamesOf({ services }: Pick<Project, 'services'>): HostName[] {
  return [...services].flatMap(([key, service]) => [...ownNames(key, service), ...links(services, key, service)]);
}

function ownNames(target: string, service: Service): HostName[] {
  const { container_name, hostname, domainname } = service;
  const attachments = [...networksOf(service)];
  const networks = attachments.map(([network]) => network);
  const at = (...path: KeyPath) => ({ target, networks, path: ['services', target, ...path] });
  const aliases = attachments.flatMap(([network, { aliases = [] }]) =>
    aliases.map(
      (name, index): HostName => ({
        ...at('networks', network, 'aliases', index),
        name,
        networks: [network],
        origin: 'alias',
      }),
    ),
  );
  const ofContainer = Object.entries({
    container_name,
    hostname,
    domainname: hostname && domainname && `${hostname}.${domainname}`,
  }).flatMap(([field, name]): HostName[] =>
    name && isUsable(name) ? [{ ...at(field), name, origin: 'container' }] : [],
  );
  return [{ ...at(), name: target, origin: 'key' }, ...aliases, ...ofContainer];
}

function links(services: Project['services'], client: string, service: Service): HostName[] {
  return (service.links ?? []).flatMap((link, index): HostName[] => {
    const [target = '', name = target] = link.split(':');
    const linked = services.get(target);
    if (!linked || name === target || !isUsable(name)) return [];
    const networks = [...networksOf(service).keys()].filter((network) => networksOf(linked).has(network));
    return [{ name, target, networks, path: ['services', client, 'links', index], origin: 'link', client }];
  });
}

/** Name servers take no notice of case. */
export function byLowerCaseName(names: readonly HostName[]): Map<string, HostName[]> {
  const groups = new Map<string, HostName[]>();
  for (const each of names) {
    const group = groups.get(each.name.toLowerCase()) ?? [];
    groups.set(each.name.toLowerCase(), group);
    group.push(each);
  }
  return groups;
}

export const NEEDS_HOSTNAME = 'Set hostname too.';
