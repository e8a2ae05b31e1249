import type { Service } from '../../model.ts';
import type { Context, Listener } from './context.ts';
import { type Directory, TASKS, targetsOf } from './directory.ts';
import { portsOfProduct, UDP_PORTS } from './known-ports.ts';
import { isPort } from './mentions.ts';

/** Where a service listens, as far as can be told. */
export interface Listening {
  /** Guesses included: a port too many does no harm. */
  readonly ports: readonly Listener[];
  /** Whether there is more to them than guesses. */
  readonly areKnown: boolean;
}

/** Each port of a Service is a rule on every node. */
export const MOST_PORTS = 200;
const MOST_GUESSES = 20;

interface Demand {
  readonly ports: Set<number>;
  readonly guesses: Set<number>;
  hasHiddenPort: boolean;
}

export function listeningOf({ project, options }: Context, directory: Directory): Map<string, Listening> {
  const demands = demandsIn(directory);
  const entries = [...project.services].map(([key, service]): [string, Listening] => {
    const [demand, reading] = [demands.get(key), directory.readings.get(key)];
    const exposed = options.imageFacts?.(key)?.exposed;
    const product = /([\w-]+)(:[^/]*)?$/.exec(directory.texts.services?.get(key)?.image?.split('@')[0] ?? '')?.[1];
    const guesses = [
      ...(exposed ? [] : portsOfProduct(product ?? '')),
      ...(reading?.ports.slice(0, MOST_GUESSES) ?? []),
      ...[...(demand?.guesses ?? [])].slice(0, MOST_GUESSES),
    ];
    const listeners = (port: number): Listener[] => [
      { port, protocol: 'tcp' },
      ...(reading?.mentionsUdp || UDP_PORTS.includes(port) ? [{ port, protocol: 'udp' }] : []),
    ];
    const known = [...declaredListeners(service), ...(exposed ?? []), ...[...(demand?.ports ?? [])].flatMap(listeners)];
    const ports = distinctListeners([...known, ...guesses.flatMap(listeners)]);
    // Only an address of its own lets a name resolve and still keeps traffic from a new pod.
    const isChecked = startsFirst(service) && Boolean(reading?.checkedPorts.length);
    return [key, { ports, areKnown: (known.length > 0 || isChecked) && !demand?.hasHiddenPort }];
  });
  return new Map(entries);
}

export const startsFirst = ({ deploy }: Service) => deploy?.update_config?.order === 'start-first';

/** Any count may be above one: it is often a parameter, which a chart takes without looking at it. */
export const mayHaveSeveralPods = ({ deploy, scale, 'x-kubernetes': own }: Service) =>
  (deploy?.replicas ?? scale ?? own?.autoscaling) !== undefined ||
  own?.stateful === true ||
  Boolean(deploy?.mode?.startsWith('global'));

export const distinctListeners = (all: readonly Listener[]) => [
  ...new Map(all.map((each) => [`${each.port}/${each.protocol}`, each])).values(),
];

/** What the services' texts ask of each service. */
function demandsIn({ readings, searched }: Directory): Map<string, Demand> {
  const demands = new Map<string, Demand>();
  for (const { mentions, ports: nearby } of readings.values()) {
    for (const [name, { ports, hasHiddenPort }] of mentions) {
      for (const target of targetsOf(searched.get(name) ?? searched.get(name.slice(TASKS.length)) ?? [])) {
        const demand = demands.get(target) ?? { ports: new Set(), guesses: new Set(), hasHiddenPort };
        demands.set(target, demand);
        demand.hasHiddenPort ||= hasHiddenPort;
        for (const port of ports) demand.ports.add(port);
        // As with DB_HOST beside DB_PORT.
        for (const port of nearby.slice(0, MOST_GUESSES)) demand.guesses.add(port);
      }
    }
  }
  return demands;
}

export const declaredListeners = ({ ports = [], expose = [] }: Service): Listener[] => [
  ...ports.map(({ target, protocol }) => ({ port: target, protocol })),
  ...expose.flatMap(listenersIn),
];

/** From `80`, `53/udp` or `8000-8010`. A long range is cut short once it is too long for a Service. */
export function listenersIn(text: string): Listener[] {
  const [, first, last = first, protocol = 'tcp'] = /^(\d+)(?:-(\d+))?(?:\/(tcp|udp|sctp))?$/i.exec(text) ?? [];
  const length = Math.min(Number(last) - Number(first) + 1, MOST_PORTS + 1);
  return Array.from({ length }, (_, index) => Number(first) + index)
    .filter(isPort)
    .map((port) => ({ port, protocol: protocol.toLowerCase() }));
}
