import type { Project } from '../../model.ts';
import { byLowerCaseName, type HostName, hostNamesOf } from '../host-names.ts';
import type { Context } from './context.ts';
import { openReader, type Reading } from './mentions.ts';
import { hostName } from './names.ts';

/** How each host name of a project comes to resolve, and who uses it. Names are in lower case. */
export interface Directory {
  /** The names that are Services, each with all that it leads to. */
  readonly served: ReadonlyMap<string, readonly HostName[]>;
  /** The names that no Service can stand for. Only a hosts file can give them. */
  readonly unserved: ReadonlyMap<string, readonly HostName[]>;
  /** The names that a service's text can be searched for. */
  readonly searched: ReadonlyMap<string, readonly HostName[]>;
  readonly readings: ReadonlyMap<string, Reading>;
  /** By the key of a service: the names that only it has, and the Services that it shares with others. */
  readonly ownNames: ReadonlyMap<string, readonly HostName[]>;
  readonly sharedNames: ReadonlyMap<string, readonly string[]>;
  /** The project whose text was read. */
  readonly texts: Partial<Pick<Project, 'services' | 'configs'>>;
}

export const TASKS = 'tasks.';

export const targetsOf = (names: readonly HostName[]) => [...new Set(names.map(({ target }) => target))];

export function openDirectory({ project, options }: Context): Directory {
  // A chart could not follow what is concluded from a parameter's value, so manifests are made without it too.
  const texts = options.readsParameters || !project.withoutParameters ? project : project.withoutParameters();
  const names = hostNamesOf(project);
  const all = byLowerCaseName(names);
  const { served, unserved } = divide(all, names);
  const searched = byLowerCaseName(hostNamesOf({ services: texts.services ?? new Map() }));
  const isName = (word: string) =>
    searched.has(word) || (word.startsWith(TASKS) && searched.has(word.slice(TASKS.length)));
  const read = openReader(project, texts, options, isName);

  const keys = [...project.services.keys()];
  const ownNames = new Map<string, HostName[]>(keys.map((key) => [key, []]));
  const sharedNames = new Map<string, string[]>(keys.map((key) => [key, []]));
  for (const namesakes of all.values()) {
    const own = namesakes.filter(({ origin }) => origin !== 'link');
    const [first] = own;
    if (first && targetsOf(own).length === 1) ownNames.get(first.target)?.push(first);
  }
  for (const [name, namesakes] of served) {
    const targets = targetsOf(namesakes);
    for (const target of targets.length > 1 ? targets : []) sharedNames.get(target)?.push(name);
  }
  const readings = new Map(keys.map((key) => [key, read(key)]));
  return { served, unserved, searched, readings, ownNames, sharedNames, texts };
}

function divide(all: ReadonlyMap<string, readonly HostName[]>, names: readonly HostName[]) {
  const keys = names.filter(({ origin }) => origin === 'key');
  const served = new Map<string, readonly HostName[]>(keys.map((key) => [hostName(key.name), [key]]));
  const unserved = new Map<string, readonly HostName[]>();
  for (const [name, namesakes] of all) {
    const holder = served.get(name) ?? [];
    const sharers = [...holder, ...namesakes];
    if (hostName(name) === name && meansOneThing(sharers)) served.set(name, sharers);
    else unserved.set(name, namesakes);
  }
  // Stowage 0.1 had only the respelt name, which applications may have been given.
  for (const alias of names.filter(({ origin }) => origin === 'alias')) {
    const respelt = hostName(alias.name);
    if (!served.has(respelt) && !all.has(respelt)) served.set(respelt, [alias]);
  }
  return { served, unserved };
}

/** A Service answers all who ask alike, whatever their networks. */
function meansOneThing(namesakes: readonly HostName[]): boolean {
  const scopes = new Map<string, Set<string>>();
  for (const { target, networks, client } of namesakes) {
    scopes.set(target, new Set([...(scopes.get(target) ?? []), ...(client ? [`link ${client}`] : networks)]));
  }
  return new Set([...scopes.values()].map((scope) => [...scope].sort().join())).size === 1;
}
