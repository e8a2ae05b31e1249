import type { Problem } from '../../../base/errors.ts';
import type { Network, Project, Service } from '../../model.ts';
import { isLoopbackPort } from '../loopback.ts';
import { isPackageMount } from '../package-files.ts';
import { problemAt } from '../problem.ts';
import { networksOf } from '../service.ts';
import { networkName } from '../swarm/labels.ts';
import type { Stack } from '../swarm/stack.ts';
import { addressBits, rangeOf } from './addresses.ts';
import { below, LARGEST_NUMBER, type Refusal, refuseIf } from './refusal.ts';
import { oversized } from './size.ts';

const LEAST_CPUS = 0.001;
const LEAST_MEMORY = 4 * 2 ** 20;
const MILLISECOND = 1e6;

/** What every Swarm manager refuses in a stack that translates, whatever else is on the swarm. */
export function refusedBySwarm(project: Project, stack: string): Problem[] {
  const networks = new Set([...project.services.values()].flatMap((service) => [...networksOf(service).keys()]));
  return [
    ...[...project.services].flatMap(([key, service]) => below(['services', key], inService(service))),
    ...[...project.networks]
      .filter(([key, { external }]) => networks.has(key) && !external)
      .flatMap(([key, network]) => below(['networks', key], inNetwork(networkName(stack, key, network), network))),
    ...fileNames(project),
    ...twinNames(project),
    ...sharedPorts(project),
  ].map((refusal) => problemAt(project, ...refusal));
}

export const tooLargeForSwarm = (project: Project, { service, network }: Stack): Problem[] =>
  oversized(
    project,
    [...service, ...network].map(({ path, spec }) => [path, spec]),
  );

function inService(service: Service): Refusal[] {
  const { image = '', deploy = {}, dns = [] } = service;
  const healthcheck = service.healthcheck?.disable ? {} : (service.healthcheck ?? {});
  const configTargets = new Set(service.configs?.map(({ source, target }) => target || source));
  return [
    ...refuseIf(/^[0-9a-f]{64}$/.test(image), ['image'], 'is a bare image ID', 'Put "sha256:" before it.'),
    ...inResources(service),
    ...refuseIf(
      (deploy.update_config?.max_failure_ratio ?? 0) > 1,
      ['deploy', 'update_config', 'max_failure_ratio'],
      'must be from 0 to 1',
    ),
    ...(['interval', 'timeout', 'start_period', 'start_interval'] as const).flatMap((key) =>
      refuseIf(isUnder(healthcheck[key], MILLISECOND), ['healthcheck', key], 'must be at least 1ms'),
    ),
    ...refuseIf(
      (healthcheck.retries ?? 0) > LARGEST_NUMBER,
      ['healthcheck', 'retries'],
      `must be at most ${LARGEST_NUMBER}`,
    ),
    ...(deploy.placement?.constraints ?? []).flatMap((constraint, index) =>
      below(['deploy', 'placement', 'constraints', index], inConstraint(constraint)),
    ),
    ...dns.flatMap((server, index) =>
      refuseIf(server && !addressBits(server.replace(/%.+/, '')), ['dns', index], 'must be an IP address'),
    ),
    ...(service.volumes ?? []).flatMap((mount, index) =>
      refuseIf(
        isPackageMount(mount) && configTargets.has(mount.target),
        ['volumes', index],
        `mounts at ${mount.target}, where a config is too`,
      ),
    ),
  ];
}

/** Zero and -1 mean that nothing is set. */
const isUnder = (value: number | undefined, least: number) => value !== undefined && value > 0 && value < least;

function inResources({ deploy, cpus, mem_limit, mem_reservation }: Service): Refusal[] {
  const { limits, reservations } = deploy?.resources ?? {};
  const [fewCpus, littleMemory] = [`must be at least ${LEAST_CPUS} on Swarm`, 'must be at least 4M on Swarm'];
  const unit = 'A number with no unit is in bytes.';
  return [
    ...Object.entries({ limits, reservations }).flatMap(([key, amounts]) =>
      below(
        ['deploy', 'resources', key],
        [
          ...refuseIf(isUnder(amounts?.cpus, LEAST_CPUS), ['cpus'], fewCpus),
          ...refuseIf(isUnder(amounts?.memory, LEAST_MEMORY), ['memory'], littleMemory, unit),
        ],
      ),
    ),
    ...refuseIf(limits?.cpus === undefined && isUnder(cpus, LEAST_CPUS), ['cpus'], fewCpus),
    ...refuseIf(limits?.memory === undefined && isUnder(mem_limit, LEAST_MEMORY), ['mem_limit'], littleMemory, unit),
    ...refuseIf(
      reservations?.memory === undefined && isUnder(mem_reservation, LEAST_MEMORY),
      ['mem_reservation'],
      littleMemory,
      unit,
    ),
  ];
}

/** The translation reports one that compares nothing. */
function inConstraint(constraint: string): Refusal[] {
  const [, key, value] = /^(.*?)==(.*)$/s.exec(constraint) ?? /^(.*?)!=(.*)$/s.exec(constraint) ?? [];
  if (!key?.trim() || !value?.trim()) return [];
  return [
    ...refuseIf(
      !/^[a-z_][\w.-]+$/i.test(key.trim()),
      [],
      `compares "${key.trim()}", which Swarm refuses`,
      'Use letters, digits, ".", "_" and "-", as in node.labels.disk.',
    ),
    ...refuseIf(
      !/^[\w\s:.*()?+[\]\\^$|/-]+$/.test(value.trim()),
      [],
      `compares with "${value.trim()}", which Swarm refuses`,
      'Leave out quotes, commas and other punctuation.',
    ),
  ];
}

function inNetwork(name: string, { ipam }: Network): Refusal[] {
  const hint = 'Use up to 63 letters and digits, with - or _ between them.';
  return [
    ...refuseIf(
      !/^[a-z0-9]([\w-]{0,61}[a-z0-9])?$/i.test(name),
      [],
      `would be called ${name}, which Swarm refuses`,
      hint,
    ),
    ...(ipam?.config ?? []).flatMap((pool, index) => below(['ipam', 'config', index], inPool(pool))),
  ];
}

function inPool({
  subnet = '',
  ip_range,
  gateway,
}: {
  subnet?: string;
  ip_range?: string;
  gateway?: string;
}): Refusal[] {
  const whole = rangeOf(subnet);
  const form = 'Give the first address and a length, as in 10.1.0.0/24.';
  if (!whole) return [subnet ? [['subnet'], 'is not a subnet', form] : [[], 'needs a subnet', form]];
  const holds = (bits = '', width = bits.length) => width === whole.width && bits.startsWith(whole.prefix);
  const range = rangeOf(ip_range ?? '');
  return [
    ...refuseIf(ip_range && !holds(range?.prefix, range?.width), ['ip_range'], `is not a range within ${subnet}`, form),
    ...refuseIf(gateway && !holds(addressBits(gateway)), ['gateway'], `is not an address within ${subnet}`),
  ];
}

/** A name that the file does not set is made to fit. */
function fileNames(project: Project): Refusal[] {
  const hint = 'Use up to 64 letters and digits, with ".", "-" or "_" between them.';
  return (['configs', 'secrets'] as const).flatMap((section) => {
    const used = new Set(
      [...project.services.values()].flatMap((each) => each[section] ?? []).map(({ source }) => source),
    );
    return [...project[section]].flatMap(([key, { name, external }]) => {
      const isCreated = !external && (used.has(key) || section === 'configs');
      const isRefused = name && !/^[a-z0-9]([\w.-]{0,62}[a-z0-9])?$/i.test(name);
      return refuseIf(isCreated && isRefused, [section, key, 'name'], `is "${name}", which Swarm refuses`, hint);
    });
  });
}

function twinNames({ services }: Project): Refusal[] {
  const seen = new Map<string, string>();
  return [...services.keys()].flatMap((key) => {
    const twin = seen.get(key.toLowerCase());
    seen.set(key.toLowerCase(), twin ?? key);
    const complaint = `has the same name as services.${twin} on Swarm, which ignores case`;
    return refuseIf(twin, ['services', key], complaint, 'Rename one of them.');
  });
}

/** Two services may have one port in host mode, as they go to different nodes. A range gets one complaint. */
function sharedPorts({ services }: Project): Refusal[] {
  const holders = new Map<string, { key: string; mode: string }>();
  return [...services].flatMap(([key, { ports = [] }]) => {
    const clashes = new Map<string, Refusal>();
    for (const [index, port] of ports.entries()) {
      if (!port.published || isLoopbackPort(port)) continue;
      const identity = `${port.published}/${port.protocol}`;
      const holder = holders.get(identity);
      if (!holder) holders.set(identity, { key, mode: port.mode });
      if (!holder || holder.key === key || (holder.mode === 'host' && port.mode === 'host')) continue;
      const complaint = `needs ${identity}, which services.${holder.key} publishes too`;
      const line = `${holder.key} ${port.published - index}`;
      if (!clashes.has(line)) clashes.set(line, [['services', key, 'ports', index], complaint, 'Choose another port.']);
    }
    return [...clashes.values()];
  });
}
