import type { Problem } from '../../../base/errors.ts';
import type { KeyPath, Mount, Network, Port, Project, Service, Volume } from '../../model.ts';
import { isLoopbackPort, PUBLISH_LOOPBACK_HINT } from '../loopback.ts';
import { type Ignored, under, when } from '../overruled.ts';
import { problemAt } from '../problem.ts';
import { asksForSomething, commandOf, overruledKeys } from '../service.ts';
import { serviceKeysOn } from '../service-keys.ts';
import { ignoredNames } from './aliases.ts';
import { FEATURES, supports } from './features.ts';
import { onlyForKubernetes } from './kubernetes-only.ts';
import { parseTmpfs, SHARED_MEMORY } from './memory-mounts.ts';
import { overruledOnSwarm } from './overruled.ts';
import { privilegeOf } from './privileges.ts';

const UNREAD_KEYS = Object.entries(serviceKeysOn('swarm')).filter(
  (entry): entry is [string, string] => entry[1] !== true,
);

/** One warning for each key that has no effect on Swarm. With an API version, also for those that the engine lacks. */
export function unsupportedKeys(project: Project, apiVersion?: string): Problem[] {
  const ignored = [
    ...[...project.services].flatMap(([key, service]) => under(['services', key], inService(service, apiVersion))),
    ...[...project.networks].flatMap(([key, network]) => under(['networks', key], inNetwork(network))),
    ...[...project.volumes].flatMap(([key, volume]) => under(['volumes', key], inVolume(volume))),
    ...overruledOnSwarm(project),
    ...ignoredNames(project),
    ...onlyForKubernetes(project),
    ...when(project.models.size > 0, ['models']),
  ];
  return [
    ...unpublishedPorts(project),
    ...unreadTmpfsOptions(project, apiVersion),
    ...ignored.map(([path, hint]) => problemAt(project, path, 'is ignored on Swarm', hint || undefined)),
  ];
}

/** The ports of a range come from one line, which needs one warning. */
const startsLine = ({ host_ip, target }: Port, previous: Port | undefined) =>
  host_ip !== previous?.host_ip || previous?.target !== target - 1;

function unpublishedPorts(project: Project): Problem[] {
  return [...project.services].flatMap(([key, { ports = [] }]) =>
    ports.flatMap((port, index) => {
      if (!isLoopbackPort(port) || !startsLine(port, ports[index - 1])) return [];
      const complaint = `is only for ${port.host_ip}, so it is not published on Swarm`;
      return problemAt(project, ['services', key, 'ports', index], complaint, PUBLISH_LOOPBACK_HINT);
    }),
  );
}

function unreadTmpfsOptions(project: Project, apiVersion: string | undefined): Problem[] {
  return [...project.services].flatMap(([key, { tmpfs = [] }]) =>
    tmpfs.flatMap((spec, index) => {
      const { unread } = parseTmpfs(spec, apiVersion);
      const complaint = `has options that are ignored on Swarm: ${unread.join(', ')}`;
      return unread.length > 0 ? problemAt(project, ['services', key, 'tmpfs', index], complaint) : [];
    }),
  );
}

const NO_SUCH_PRIVILEGE =
  'Swarm takes no-new-privileges, labels, and the default or no profile for seccomp and AppArmor.';

function inService(service: Service, apiVersion: string | undefined): Ignored[] {
  const { deploy = {}, healthcheck, ports = [] } = service;
  const { reservations } = deploy.resources ?? {};
  const values = new Map<string, unknown>(Object.entries(service));
  const tooNew = (feature: keyof typeof FEATURES, value: unknown, path: KeyPath) =>
    when(value && apiVersion && !supports(apiVersion, feature), path, `It needs Docker ${FEATURES[feature].docker}.`);
  const hasSharedMemory = [...(service.volumes ?? []).map(({ target }) => target), ...(service.tmpfs ?? [])].some(
    (spec) => spec.split(':')[0] === SHARED_MEMORY,
  );
  return [
    ...UNREAD_KEYS.filter(([key]) => asksForSomething(values.get(key))).map(([key, hint]): Ignored => [[key], hint]),
    ...overruledKeys(service).map(([key, hint]): Ignored => [[key], hint]),
    ...when(service.shm_size && hasSharedMemory, ['shm_size'], `The mount at ${SHARED_MEMORY} is used.`),
    ...(service.security_opt ?? []).flatMap((option, index) => {
      const hint = privilegeOf(option) ? `It needs Docker ${FEATURES.security_opt.docker}.` : NO_SUCH_PRIVILEGE;
      return when(!privilegeOf(option, apiVersion), ['security_opt', index], hint);
    }),
    ...(service.pre_start ?? []).flatMap(({ privileged, per_replica }, index) => [
      ...when(privileged, ['pre_start', index, 'privileged']),
      ...when(per_replica, ['pre_start', index, 'per_replica'], 'The step runs once for the service.'),
    ]),
    ...when(commandOf(service).entrypoint?.length === 0, ['entrypoint'], "An empty one does not clear the image's."),
    ...when(service.command?.length === 0, ['command'], "An empty one does not clear the image's."),
    ...when(reservations?.devices, ['deploy', 'resources', 'reservations', 'devices'], 'Use generic_resources.'),
    ...tooNew('oom_score_adj', service.oom_score_adj, ['oom_score_adj']),
    ...tooNew('start_interval', healthcheck?.start_interval, ['healthcheck', 'start_interval']),
    ...ports.flatMap((port, index) => {
      const { host_ip, app_protocol } = port;
      const narrows = host_ip && host_ip !== '0.0.0.0' && !isLoopbackPort(port) && startsLine(port, ports[index - 1]);
      return [
        ...when(narrows, ['ports', index, 'host_ip'], `The port is open on every address, not only on ${host_ip}.`),
        ...when(app_protocol, ['ports', index, 'app_protocol']),
      ];
    }),
    ...(service.volumes ?? []).flatMap((mount, index) => under(['volumes', index], inMount(mount))),
    ...[...(service.networks ?? [])].flatMap(([network, attachment]) =>
      Object.keys(attachment)
        .filter((key) => !/^(aliases$|driver_opts$|x-)/.test(key))
        .map((key): Ignored => [['networks', network, key]]),
    ),
  ];
}

function inMount({ type, source, consistency, bind, volume, tmpfs }: Mount): Ignored[] {
  return [
    ...when(consistency, ['consistency']),
    ...when(bind?.selinux, ['bind', 'selinux']),
    ...when(bind?.recursive && bind.recursive !== 'enabled', ['bind', 'recursive']),
    ...when(bind?.create_host_path && type !== 'bind', ['bind', 'create_host_path']),
    ...when(bind?.propagation && type !== 'bind' && type !== 'npipe', ['bind', 'propagation']),
    ...when(volume && type !== 'volume', ['volume']),
    ...when(volume?.nocopy && type === 'volume' && !source, ['volume', 'nocopy'], 'Give the volume a name.'),
    ...when(volume?.subpath && type === 'volume' && !source, ['volume', 'subpath'], 'Give the volume a name.'),
    ...when(tmpfs && type !== 'tmpfs', ['tmpfs']),
  ];
}

function inNetwork({ external, driver, enable_ipv4, ipam }: Network): Ignored[] {
  if (external) return [];
  return [
    ...when(driver === 'bridge', ['driver'], 'A bridge cannot span nodes, so the network is an overlay.'),
    ...when(enable_ipv4 === false, ['enable_ipv4']),
    ...(ipam?.config ?? []).flatMap((pool, index) =>
      when(pool.aux_addresses, ['ipam', 'config', index, 'aux_addresses']),
    ),
  ];
}

function inVolume(volume: Volume): Ignored[] {
  const hint = 'Create the cluster volume with "docker volume create", and mount it with "type: cluster".';
  return when(!volume.external && volume['x-cluster-spec'], ['x-cluster-spec'], hint);
}
