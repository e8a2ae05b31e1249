import type { NetworkAttachment, Service } from '../model.ts';

// What a service's keys mean, whatever it runs on.

export function networksOf(service: Service): ReadonlyMap<string, NetworkAttachment> {
  return service.networks?.size ? service.networks : new Map([['default', {}]]);
}

/** An empty `entrypoint` clears the image's. Neither target can say that, but the command can take its place. */
export function commandOf({ entrypoint, command }: Service): Pick<Service, 'entrypoint' | 'command'> {
  return entrypoint?.length === 0 && command?.length ? { entrypoint: command } : { entrypoint, command };
}

export const isNoRestart = (restart: string) => restart === 'no' || restart === 'false';

/** Without the `CAP_` prefix. A capability that is both added and dropped is added. */
export function capabilitiesOf({ cap_add, cap_drop }: Service): { add: string[]; drop: string[] } {
  const spelt = (names: readonly string[] = []) => {
    const bare = new Set(names.map((name) => name.trim().toUpperCase().replace(/^CAP_/, '')));
    return bare.has('ALL') ? ['ALL'] : [...bare].sort();
  };
  const add = spelt(cap_add);
  return { add, drop: spelt(cap_drop).filter((name) => !add.includes(name)) };
}

/** The keys for which `deploy` has another value, each with a hint that says where. */
export function overruledKeys(service: Service): [key: string, hint: string][] {
  const { restart_policy, replicas, resources } = service.deploy ?? {};
  const rivals = [
    ['restart', restart_policy, 'restart_policy'],
    ['scale', replicas, 'replicas'],
    ['cpus', resources?.limits?.cpus, 'resources.limits.cpus'],
    ['mem_limit', resources?.limits?.memory, 'resources.limits.memory'],
    ['pids_limit', resources?.limits?.pids, 'resources.limits.pids'],
    ['mem_reservation', resources?.reservations?.memory, 'resources.reservations.memory'],
  ] as const;
  return rivals
    .filter(([key, winner]) => winner !== undefined && service[key] !== undefined && service[key] !== winner)
    .map(([key, , name]) => [key, `The value of deploy.${name} is used.`]);
}

/** `privileged: false` and `devices: []` ask for what happens anyway. */
export function asksForSomething(value: unknown): boolean {
  if (Array.isArray(value)) return value.length > 0;
  if (value instanceof Map) return value.size > 0;
  return value !== undefined && value !== false;
}
