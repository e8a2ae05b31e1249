import type { KeyPath, Project, Service } from '../../model.ts';
import type { Codec } from '../../schema/codec.ts';
import { from, objectName, utilization } from '../../schema/kubernetes.ts';
import { between, nonEmptyText, oneOf, scalar, text } from '../../schema/scalars.ts';
import { canBePerReplica, claimName, volumesOf } from './claims.ts';
import type { Context } from './context.ts';
import { EVERY_HOST } from './ingress.ts';
import { isKomposeLabel, KOMPOSE, type KomposeLabels, openLabels } from './kompose-labels.ts';
import { withPodLabels } from './kompose-pod.ts';
import { storageOf, withStorage } from './kompose-volumes.ts';
import { isQualifiedName, validName } from './names.ts';

// Kompose's labels, as the keys that say the same. A key that the file sets itself wins.

type Settings = NonNullable<Service['x-kubernetes']>;

/** The label that a field of `x-kubernetes` comes from, for messages. */
const SOURCES = new Map<unknown, string>([
  ['ingress', 'service.expose'],
  ['autoscaling', 'hpa.replicas.max'],
  ['schedule', 'cronjob.schedule'],
  ['stateful', 'controller.type'],
  ['service_type', 'service.type'],
  ['external_traffic_policy', 'service.external-traffic-policy'],
  ['pull_secret', 'image-pull-secret'],
  ['service_account', 'serviceaccount-name'],
]);

const hasKomposeLabels = ({ labels }: Pick<Service, 'labels'>) => [...(labels?.keys() ?? [])].some(isKomposeLabel);

export function withKomposeLabels(root: Context): Project {
  const { project } = root;
  for (const [key, { deploy }] of project.services) {
    for (const name of [...(deploy?.labels?.keys() ?? [])].filter(isKomposeLabel))
      root.ignore(['services', key, 'deploy', 'labels', name], "Move it to the service's own labels.");
  }
  if (![...project.services.values(), ...project.volumes.values()].some(hasKomposeLabels)) return project;

  const volumes = new Map(project.volumes);
  for (const [key, volume] of project.volumes) {
    const labels = openLabels(root.at('volumes', key), volume.labels);
    volumes.set(key, { ...withStorage(root, key, volume, storageOf(labels)), labels: labels.close() });
  }
  const services = new Map(project.services);
  for (const [key, service] of [...project.services].filter(([, each]) => hasKomposeLabels(each))) {
    const here = root.at('services', key);
    const labels = openLabels(here, service.labels);
    const own = [...volumes].filter(([name, { external }]) => !external && volumesOf(service).includes(name));
    const storage = own.length > 0 ? storageOf(labels) : {};
    for (const [name, volume] of own) volumes.set(name, withStorage(root, name, volume, storage));
    const published = withPublishing(withController(service, labels, here), labels);
    const whole = withPodLabels(withSettings(published, labels), labels, validName(key));
    services.set(key, { ...whole, labels: labels.close() });
  }
  return { ...project, services, volumes, writtenKey: (path) => labelFor(project, path) ?? path };
}

function labelFor({ services }: Project, [section, key, extension, field]: KeyPath): KeyPath | undefined {
  const service = section === 'services' && extension === 'x-kubernetes' ? services.get(String(key)) : undefined;
  if (!service || String(field) in (service['x-kubernetes'] ?? {})) return undefined;
  const label = `${KOMPOSE}${SOURCES.get(field)}`;
  return ['services', String(key), 'labels', ...(service.labels?.has(label) ? [label] : [])];
}

/** Each function is called only if the file does not set its field. */
function filled(service: Service, fields: { [Field in keyof Settings]?: () => Settings[Field] }): Service {
  const own = service['x-kubernetes'] ?? {};
  const entries = Object.entries(fields).map(([field, read]) => [field, field in own ? undefined : read?.()]);
  return {
    ...service,
    'x-kubernetes': { ...Object.fromEntries(entries.filter(([, value]) => value !== undefined)), ...own },
  };
}

/** As `oneOf`, in any case. */
const choice = <Choice extends string>(...choices: Choice[]) =>
  scalar(`one of ${choices.join(', ')}`, (given) => choices.find((each) => each.toLowerCase() === given.toLowerCase()));

function withController(service: Service, labels: KomposeLabels, here: Context): Service {
  const label = 'controller.type';
  if (service['x-kubernetes']?.stateful !== undefined) return service;
  const type = labels.read(label, oneOf('deployment', 'daemonset', 'statefulset'), 'it is ignored');
  const { mode = 'replicated', replicas = service.scale, ...deploy } = service.deploy ?? {};
  if (type === 'daemonset') {
    if (replicas !== undefined)
      here.ignore(service.scale ? ['scale'] : ['deploy', 'replicas'], 'Each node runs one pod.');
    return { ...service, scale: undefined, deploy: { ...deploy, mode: 'global' } };
  }
  const placed =
    type && mode === 'global' ? { ...service, deploy: { ...deploy, mode: 'replicated' as const } } : service;
  if (type !== 'statefulset') return placed;
  // An earlier version did not read the label, and the data is in the claim that it made.
  const shared = volumesOf(service).find(
    (key) => canBePerReplica(here.project, key) && here.options.liveClaim?.(claimName(here, key)),
  );
  if (!shared) return filled(placed, { stateful: () => true });
  here.ignore(
    ['labels', KOMPOSE + label],
    `The volume ${shared} has its data in one claim. To switch, set x-kubernetes.stateful.`,
  );
  return service;
}

function withPublishing(service: Service, labels: KomposeLabels): Service {
  const [port, ...others] = service.ports ?? [];
  const types = choice('ClusterIP', 'NodePort', 'LoadBalancer', 'Headless');
  const type = service['x-kubernetes']?.service_type ? undefined : labels.read('service.type', types);
  const isInside = type === 'Headless' || type === 'ClusterIP' || (!type && labels.has('service.expose'));
  const published = filled(service, {
    // Kompose opens an exposed service only through its Ingress.
    service_type: () => (isInside ? port && 'ClusterIP' : type),
    headless: () => (type === 'Headless' ? true : undefined),
    external_traffic_policy: () => labels.read('service.external-traffic-policy', choice('Cluster', 'Local')),
  });
  const isOpen = port && others.length === 0 && !isInside && !port['x-kubernetes'];
  const node_port = isOpen ? labels.read('service.nodeport.port', between(1, 65535)) : undefined;
  return port && node_port ? { ...published, ports: [{ ...port, 'x-kubernetes': { node_port } }] } : published;
}

const withSettings = (service: Service, labels: KomposeLabels): Service =>
  filled(service, {
    ingress: () => ingressOf(service, labels),
    autoscaling: () => autoscalingOf(labels),
    schedule: () => scheduleOf(labels),
    pull_secret: () => labels.read('image-pull-secret', objectName),
    service_account: () => labels.read('serviceaccount-name', objectName),
  });

function ingressOf(service: Service, labels: KomposeLabels): Settings['ingress'] {
  const hosts = labels
    .read('service.expose', text)
    ?.split(/[\s,]+/)
    .filter(Boolean);
  if (!hosts?.length || hosts.join() === 'false') return undefined;
  const secret = labels.read('service.expose.tls-secret', objectName);
  return {
    hosts: hosts.map((host) => host.replace(/^true(?=\/|$)/, EVERY_HOST)),
    class: labels.read('service.expose.ingress-class-name', objectName),
    ...(secret === 'true' ? { tls: true } : { tls_secret: secret }),
    // That is how Kompose's users give settings to the ingress controller.
    annotations: new Map(
      [...(service.labels ?? [])].filter(([name]) => !isKomposeLabel(name) && isQualifiedName(name)),
    ),
  };
}

/** With Kompose's defaults, which it also takes for a wrong value. A wrong maximum is too costly for that. */
function autoscalingOf(labels: KomposeLabels): Settings['autoscaling'] {
  if (!['replicas.min', 'replicas.max', 'cpu', 'memory'].map((name) => labels.has(`hpa.${name}`)).includes(true))
    return undefined;
  const read = (name: string, codec: Codec<number>, usual: number) =>
    labels.read(`hpa.${name}`, codec, `${usual} is used`) ?? usual;
  const min_replicas = read('replicas.min', from(1), 1);
  return {
    min_replicas,
    max_replicas: labels.read('hpa.replicas.max', from(1)) ?? Math.max(3, min_replicas),
    cpu: read('cpu', utilization, 50),
    memory: read('memory', utilization, 70),
  };
}

function scheduleOf(labels: KomposeLabels): Settings['schedule'] {
  const cron = labels.read('cronjob.schedule', nonEmptyText);
  if (!cron) return undefined;
  return {
    cron,
    concurrency: labels.read('cronjob.concurrency_policy', choice('Allow', 'Forbid', 'Replace')) ?? 'Allow',
    retries: labels.read('cronjob.backoff_limit', from(0)),
  };
}
