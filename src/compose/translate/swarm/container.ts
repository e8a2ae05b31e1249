import { formatReference, tryParseReference } from '../../images/reference.ts';
import { swarmText } from '../../swarm-templates.ts';
import { capabilitiesOf, commandOf } from '../service.ts';
import { byBytes, record, type ServiceContext } from './context.ts';
import { supports } from './features.ts';
import { type FileNames, grants } from './grants.ts';
import { healthcheck, ownNames } from './healthcheck.ts';
import { stackLabels } from './labels.ts';
import { memoryMounts } from './memory-mounts.ts';
import { mounts } from './mounts.ts';
import { privileges } from './privileges.ts';
import type { ContainerSpec } from './spec.ts';

export function containerSpec(context: ServiceContext, files: FileNames): ContainerSpec {
  const { service, stack, apiVersion } = context;
  const text = (value: string, ...path: string[]) =>
    swarmText(context.project, ['services', context.key, ...path], value);
  const { dns, dns_search, dns_opt } = service;
  const { add, drop } = capabilitiesOf(service);
  const { entrypoint, command } = commandOf(service);
  const own = ownNames(context);
  const hosts = [...(service.extra_hosts ?? []).map(({ host, address }) => `${address} ${host}`), ...own.hosts];
  const [mounted, granted] = [mounts(context), grants(context, files)];
  const Privileges = { ...granted.Privileges, ...privileges(service.security_opt ?? [], apiVersion) };
  return {
    Image: image(context) ?? '',
    Labels: stackLabels(stack, record(service.labels)),
    Command: entrypoint,
    Args: command,
    Env: [...(service.environment ?? [])]
      .map(([key, value]) => (value === null ? key : `${key}=${text(value, 'environment', key)}`))
      .sort(byBytes),
    Dir: service.working_dir,
    User: service.user,
    Groups: service.group_add,
    Hostname: service.hostname ? text(service.hostname, 'hostname') : own.hostname,
    Hosts: hosts.length > 0 ? hosts : undefined,
    DNSConfig: dns || dns_search || dns_opt ? { Nameservers: dns, Search: dns_search, Options: dns_opt } : undefined,
    Init: service.init,
    StopSignal: service.stop_signal,
    StopGracePeriod: service.stop_grace_period,
    TTY: service.tty,
    OpenStdin: service.stdin_open,
    ReadOnly: service.read_only,
    Isolation: service.isolation,
    Healthcheck: healthcheck(context),
    Mounts: [...mounted, ...memoryMounts(context, mounted)],
    Sysctls: record(service.sysctls),
    Ulimits: [...(service.ulimits ?? [])]
      .map(([name, { soft, hard }]) => ({ Name: name, Soft: soft, Hard: hard }))
      .sort((a, b) => byBytes(a.Name, b.Name)),
    OomScoreAdj: supports(apiVersion, 'oom_score_adj') ? service.oom_score_adj : undefined,
    CapabilityAdd: add.map(prefixed),
    CapabilityDrop: drop.map(prefixed),
    ...granted,
    Privileges: Object.keys(Privileges).length > 0 ? Privileges : undefined,
  };
}

function image({ service, fail }: ServiceContext): string | undefined {
  if (!service.image) {
    return fail([], 'needs an image', 'Name one under "image", or give docker-app the project to build it from.');
  }
  // An image's ID is a valid way to name it, though no reference.
  if (/^(sha256:)?[0-9a-f]{64}$/.test(service.image)) return service.image;
  const reference = tryParseReference(service.image);
  if (!reference) return fail(['image'], `is not a valid image reference: "${service.image}"`);
  return formatReference(reference.tag || reference.digest ? reference : { ...reference, tag: 'latest' });
}

const prefixed = (capability: string) => (capability === 'ALL' ? capability : `CAP_${capability}`);
