import { remembered } from '../../../base/remembered.ts';
import type { Project } from '../../model.ts';
import { byLowerCaseName, type HostName, hostNamesOf, NEEDS_HOSTNAME } from '../host-names.ts';
import { type Ignored, when } from '../overruled.ts';

interface Aliases {
  readonly byTarget: ReadonlyMap<string, readonly HostName[]>;
  /** An alias is for a whole network, so a link cannot have a name that leads to another service there. */
  readonly clashingLinks: readonly HostName[];
}

const aliasesIn = remembered((project: Project): Aliases => {
  const byTarget = new Map<string, HostName[]>([...project.services.keys()].map((key) => [key, []]));
  const clashingLinks: HostName[] = [];
  for (const namesakes of byLowerCaseName(hostNamesOf(project)).values()) {
    const clashes = ({ target, networks }: HostName) =>
      namesakes.some((other) => other.target !== target && other.networks.some((each) => networks.includes(each)));
    for (const each of namesakes) {
      if (each.origin === 'link' && clashes(each)) clashingLinks.push(each);
      else if (each.origin === 'link' || each.origin === 'container') byTarget.get(each.target)?.push(each);
    }
  }
  return { byTarget, clashingLinks };
});

/** The names that a service has on a network from `container_name`, `hostname` and other services' `links`. */
export const furtherAliases = (project: Project, key: string, network: string): string[] =>
  (aliasesIn(project).byTarget.get(key) ?? [])
    .flatMap(({ name, networks }) => (networks.includes(network) ? name : []))
    .sort();

export const ignoredNames = (project: Project): Ignored[] => [
  ...aliasesIn(project).clashingLinks.map(
    ({ path }): Ignored => [path, 'Its name leads to another service on the same network. Choose another.'],
  ),
  ...[...project.services].flatMap(([key, { hostname, domainname }]) =>
    when(domainname && !hostname, ['services', key, 'domainname'], NEEDS_HOSTNAME),
  ),
];
