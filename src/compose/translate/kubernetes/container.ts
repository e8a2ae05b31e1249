import { tryParseReference } from '../../images/reference.ts';
import { templatesAt } from '../../swarm-templates.ts';
import { commandOf } from '../service.ts';
import { USE_GENERIC } from '../service-keys.ts';
import { ignoreUnread, type ServiceContext } from './context.ts';
import type { Mounted } from './grants.ts';
import { lifecycle } from './hooks.ts';
import { isQualifiedName, validName } from './names.ts';
import type { Container } from './pod-spec.ts';
import { containerPorts } from './ports.ts';
import { probes } from './probes.ts';
import { containerSecurity } from './security.ts';
import { byteQuantity, ifAny, ifTrue, literal } from './values.ts';

export function container(context: ServiceContext, mounted: readonly Mounted[]): Container {
  const { key, service } = context;
  return {
    name: validName(key),
    image: image(context) ?? '',
    imagePullPolicy: pullPolicy(context),
    command: words(context, 'entrypoint'),
    args: words(context, 'command'),
    workingDir: service.working_dir || undefined,
    env: environment(context),
    ports: containerPorts(context),
    volumeMounts: ifAny(mounted.map(({ volume, mount }) => ({ name: volume.name, ...mount }))),
    resources: resources(context),
    lifecycle: lifecycle(context),
    ...probes(context),
    securityContext: containerSecurity(context),
    stdin: ifTrue(service.stdin_open),
    tty: ifTrue(service.tty),
  };
}

function image({ service: { image }, fail }: ServiceContext): string | undefined {
  if (!image)
    return fail([], 'needs an image', 'Name one under "image", or give docker-app the project to build it from.');
  return tryParseReference(image) ? image : fail(['image'], `is not a valid image reference: "${image}"`);
}

/** Always written: by default Kubernetes cannot start a `latest` image that is on the node and in no registry. */
function pullPolicy({ service: { pull_policy = 'missing' }, ignore }: ServiceContext): Container['imagePullPolicy'] {
  if (pull_policy === 'always') return 'Always';
  if (pull_policy === 'never') return 'Never';
  if (pull_policy !== 'missing' && pull_policy !== 'if_not_present')
    ignore(['pull_policy'], 'Use always, never or missing.');
  return 'IfNotPresent';
}

function words({ service, ignore }: ServiceContext, key: 'entrypoint' | 'command'): string[] | undefined {
  const given = commandOf(service)[key];
  return given?.length === 0 ? ignore([key], "An empty one does not clear the image's.") : given?.map(literal);
}

function environment({ project, key, service, ignore, caution }: ServiceContext): Container['env'] {
  const variables = [...(service.environment ?? [])].flatMap(([name, value]) => {
    const path = ['environment', name];
    if (value === null) return [];
    if (!/^(?!\.\.|\.$)[a-z_.-][\w.-]*$/i.test(name)) {
      return ignore(path, 'A name has letters, digits, ".", "_" and "-", and starts with no digit.') ?? [];
    }
    if (templatesAt(project, ['services', key, ...path], value).length > 0)
      caution(path, 'holds a Swarm template, which stays text on Kubernetes');
    return [{ name, value: literal(value) }];
  });
  // Sorted, so that moving a line restarts nothing.
  return ifAny(variables.sort((a, b) => (a.name < b.name ? -1 : 1)));
}

export function resources(context: ServiceContext): Container['resources'] {
  const { deploy, cpus, mem_limit, mem_reservation } = context.service;
  const { limits, reservations } = deploy?.resources ?? {};
  const here = context.at('deploy', 'resources');
  ignoreUnread(here.at('limits'), limits, { cpus: true, memory: true, pids: '' });
  ignoreUnread(here.at('reservations'), reservations, {
    cpus: true,
    memory: true,
    generic_resources: true,
    devices: USE_GENERIC,
  });

  const most: Record<string, string> = {};
  const least: Record<string, string> = {};
  const set = (name: string, format: (amount: number) => string, limit = 0, request = 0) => {
    if (limit > 0) most[name] = format(limit);
    // Kubernetes would reserve the whole limit where no request is given. Swarm reserves nothing.
    if (limit > 0 || request > 0) least[name] = format(request);
    if (limit > 0 && request > limit) here.fail([], `reserves more ${name} than its limit`, 'Raise the limit.');
  };
  set('cpu', String, limits?.cpus ?? cpus, reservations?.cpus);
  set('memory', byteQuantity, limits?.memory ?? mem_limit, reservations?.memory ?? mem_reservation);
  reservations?.generic_resources?.forEach(({ discrete_resource_spec: { kind = '', value } = {} }, index) => {
    if (kind.includes('/') && isQualifiedName(kind)) set(kind, String, value, value);
    else here.ignore(['reservations', 'generic_resources', index], 'Its kind needs a domain, as in nvidia.com/gpu.');
  });
  return ifAny({ limits: ifAny(most), requests: ifAny(least) });
}
