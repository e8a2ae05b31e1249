import type { Problem } from '../../../base/errors.ts';
import type { KeyPath, Project, Service } from '../../model.ts';
import { volumesOf } from '../kubernetes/claims.ts';
import { type Defined, openContext } from '../kubernetes/context.ts';
import { withKomposeLabels } from '../kubernetes/kompose.ts';
import { isSubdomain } from '../kubernetes/names.ts';
import { seconds } from '../kubernetes/values.ts';
import { isLoopbackPort } from '../loopback.ts';
import { problemAt } from '../problem.ts';
import { addressBits } from './addresses.ts';
import { inProductionKeys } from './production.ts';
import { below, LARGEST_NUMBER, type Refusal, refuseIf } from './refusal.ts';
import { oversized } from './size.ts';

const MOST_SEARCH_DOMAINS = 32;
const MOST_ANNOTATION_KIB = 256;

/** What every API server refuses in objects that translate, whatever else is in the cluster. */
export function refusedByKubernetes(written: Project): Problem[] {
  // The translation reports what is wrong with the labels themselves.
  const unheard = {
    installation: '',
    application: { name: '', version: '' },
    readFile: () => undefined,
    warn: () => {},
  };
  const project = withKomposeLabels(openContext(written, unheard, { objects: [], external: [], problems: [] }));
  const mounted = new Set([...project.services.values()].flatMap(volumesOf));
  return [
    ...[...project.services].flatMap(([key, service]) => below(['services', key], inService(service))),
    ...[...project.services].flatMap(([key, { 'x-kubernetes': own }]) =>
      below(['services', key, 'x-kubernetes'], inProductionKeys(key, own)),
    ),
    ...[...project.volumes]
      .filter(([key, { external }]) => mounted.has(key) && !external)
      .flatMap(([key, volume]) =>
        inName(['volumes', key, 'x-kubernetes', 'storage_class'], volume['x-kubernetes']?.storage_class),
      ),
    ...entryKeys(project),
    ...sharedNodePorts(project),
  ].map((refusal) => problemAt(project, ...refusal));
}

export const tooLargeForKubernetes = (project: Project, objects: readonly Defined[]): Problem[] =>
  oversized(
    project,
    objects.flatMap(({ path, object }) => ('spec' in object ? [[path, object] as const] : [])),
  );

function inService(service: Service): Refusal[] {
  const { dns_search = [], dns_opt = [], extra_hosts = [], annotations = [] } = service;
  const annotationBytes = Buffer.byteLength([...annotations].flat().join(''));
  return [
    ...inName(['x-kubernetes', 'service_account'], service['x-kubernetes']?.service_account),
    ...refuseIf(
      dns_search.length > MOST_SEARCH_DOMAINS,
      ['dns_search'],
      `has more than ${MOST_SEARCH_DOMAINS} domains`,
    ),
    ...dns_opt.flatMap((option, index) => refuseIf(/^(:|$)/.test(option), ['dns_opt', index], 'needs a name')),
    // The translation warns of what does not even resemble an address, and leaves it out.
    ...extra_hosts.flatMap(({ address }, index) =>
      refuseIf(
        /^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(address) && !addressBits(address),
        ['extra_hosts', index],
        'has no valid IP address',
      ),
    ),
    ...refuseIf(
      annotationBytes > MOST_ANNOTATION_KIB * 1024,
      ['annotations'],
      `hold more than ${MOST_ANNOTATION_KIB} KiB`,
    ),
    ...largeNumbers(service),
    ...sharedHostPorts(service),
  ];
}

const inName = (path: KeyPath, name: string | undefined) =>
  refuseIf(
    name && !isSubdomain(name),
    path,
    'is not a name that Kubernetes allows',
    'Put letters or digits around each dot.',
  );

function largeNumbers({ deploy, scale, healthcheck }: Service): Refusal[] {
  const check = healthcheck?.disable ? undefined : healthcheck;
  const numbers = {
    scale,
    'deploy.replicas': deploy?.replicas,
    'deploy.update_config.parallelism': deploy?.update_config?.parallelism,
    'deploy.update_config.delay': seconds(deploy?.update_config?.delay ?? 0),
    'healthcheck.retries': check?.retries,
    'healthcheck.interval': seconds(check?.interval ?? 0),
    'healthcheck.timeout': seconds(check?.timeout ?? 0),
    'healthcheck.start_period': seconds(check?.start_period ?? 0),
  };
  return Object.entries(numbers).flatMap(([path, value = 0]) =>
    refuseIf(value > LARGEST_NUMBER, path.split('.'), 'is too large for Kubernetes'),
  );
}

function sharedHostPorts({ ports = [] }: Service): Refusal[] {
  const targets = new Map<string, number>();
  return ports.flatMap(({ mode, host_ip = '', published, protocol, target }, index) => {
    if (mode !== 'host' || !published) return [];
    const identity = `${host_ip} ${published}/${protocol}`;
    const first = targets.get(identity) ?? target;
    targets.set(identity, first);
    return refuseIf(first !== target, ['ports', index], `publishes ${published}/${protocol} a second time`);
  });
}

/** A config or a secret is an entry of its object, under its own key unless another is set. */
function entryKeys(project: Project): Refusal[] {
  return (['configs', 'secrets'] as const).flatMap((section) => {
    const used = new Set(
      [...project.services.values()].flatMap((each) => each[section] ?? []).map(({ source }) => source),
    );
    return [...project[section]].flatMap(([key, file]) =>
      refuseIf(
        used.has(key) && !file['x-kubernetes']?.key && !/^(?!\.\.|\.$)[\w.-]{1,253}$/.test(key),
        [section, key],
        'has a name that cannot be a key on Kubernetes',
        'Rename it, or set x-kubernetes.key.',
      ),
    );
  });
}

/** One Service may have a node port for two protocols, but two Services never share one. */
function sharedNodePorts({ services }: Project): Refusal[] {
  const holders = new Map<number, { key: string; protocol: string; port: number }>();
  return [...services].flatMap(([key, { ports = [], 'x-kubernetes': own }]) =>
    ports.flatMap((each, index) => {
      const { protocol, target, published: port = target } = each;
      const nodePort = each['x-kubernetes']?.node_port;
      if (!nodePort || each.mode === 'host' || isLoopbackPort(each) || own?.service_type === 'ClusterIP') return [];
      const holder = holders.get(nodePort) ?? { key, protocol, port };
      holders.set(nodePort, holder);
      const isFree =
        holder.key === key && (holder.protocol === protocol ? holder.port === port : own?.service_type === 'NodePort');
      const complaint = `needs the node port ${nodePort}, which services.${holder.key} has already`;
      return refuseIf(!isFree, ['services', key, 'ports', index], complaint, 'Choose another port.');
    }),
  );
}
