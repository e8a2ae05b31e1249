import { claimGroup } from './claims.ts';
import { container } from './container.ts';
import type { ServiceContext } from './context.ts';
import type { Files, Mounted } from './grants.ts';
import { preStartContainers } from './hooks.ts';
import { HOSTS_MOUNT, HOSTS_VOLUME, hostsContainer, type LocalNames } from './hosts-file.ts';
import { podLabels } from './labels.ts';
import { labelled, usableEntries } from './metadata.ts';
import { mounts } from './mounts.ts';
import { labelValue } from './names.ts';
import { podNetwork } from './networks.ts';
import { placement } from './placement.ts';
import type { PodTemplate, Strings } from './pod-spec.ts';
import { podSecurity } from './security.ts';
import { seedingContainer } from './seeding.ts';
import { ifAny, ifTrue, seconds } from './values.ts';

const CLAIM_LABEL = 'stowage.io/claim';
const DOCKER_GRACE_PERIOD = 10e9;

export function podTemplate(
  context: ServiceContext,
  files: Files,
  loginSecret: string | undefined,
  names: LocalNames & { readonly labels: Strings },
): PodTemplate {
  const { key, service, options } = context;
  const { service_account, pull_secret } = service['x-kubernetes'] ?? {};
  if (pull_secret) context.at('x-kubernetes', 'pull_secret').need({ kind: 'Secret', name: pull_secret });
  const hasHostsFile = names.lines.length > 0;
  const mounted = hasHostsFile ? withHostsFile(mounts(context, files)) : mounts(context, files);
  const group = claimGroup(context, service);
  const companions = group ? { [CLAIM_LABEL]: labelValue(group) } : undefined;
  const { labels, annotations } = labelled(
    context,
    { ...podLabels(options, key), ...companions, ...names.labels },
    service.labels,
  );
  const checksums = mounted.flatMap(({ volume, checksum }) =>
    checksum ? [[`stowage.io/${volume.name}`, checksum]] : [],
  );
  const network = podNetwork(context, names);
  const hostPID = sharesWithHost(context, 'pid');
  const own = container(context, mounted);
  const preparations = mounted.flatMap(({ preparation }) => preparation ?? []);
  const foldersAreOpen = preparations.some(({ opensClaims }) => opensClaims);
  const securityContext = podSecurity(context, Boolean(network.hostNetwork), foldersAreOpen);
  const seeding = seedingContainer(context, mounted, own, securityContext?.fsGroup !== undefined);
  const volumes = [...mounted.map(({ volume }) => volume), ...preparations.flatMap((each) => each.volumes)];
  return {
    metadata: {
      labels,
      annotations: ifAny({
        ...annotations,
        ...usableEntries(context.at('annotations'), service.annotations),
        ...Object.fromEntries(checksums),
      }),
    },
    spec: {
      initContainers: ifAny([
        ...(hasHostsFile ? [hostsContainer(names, own)] : []),
        ...(seeding ? [seeding] : []),
        ...preparations.flatMap((each) => each.containers),
        ...preStartContainers(context, own),
      ]),
      containers: [own],
      volumes: ifAny([...new Map(volumes.map((volume) => [volume.name, volume])).values()]),
      // With a grace period of zero, a pod counts as gone while it may still be writing.
      terminationGracePeriodSeconds: seconds(service.stop_grace_period ?? DOCKER_GRACE_PERIOD) || 1,
      // Variables such as REDIS_PORT=tcp://... break images that read a setting of that name.
      enableServiceLinks: false,
      automountServiceAccountToken: Boolean(service_account),
      serviceAccountName: service_account,
      imagePullSecrets: ifAny([...new Set([loginSecret, pull_secret])].flatMap((name) => (name ? [{ name }] : []))),
      ...network,
      hostPID,
      hostIPC: sharesWithHost(context, 'ipc'),
      // The pod's first process then does what an init does: it reaps, and the service is not PID 1.
      shareProcessNamespace: ifTrue(service.init && !hostPID),
      securityContext,
      ...placement(context, companions),
    },
  };
}

/** Mounts are in the order of their depth. */
function withHostsFile(mounted: readonly Mounted[]): Mounted[] {
  const isDeeper = ({ mount }: Mounted) => mount.mountPath.split('/').filter(Boolean).length > 2;
  const hostsFile = { path: [], volume: HOSTS_VOLUME, mount: HOSTS_MOUNT };
  return [...mounted.filter((each) => !isDeeper(each)), hostsFile, ...mounted.filter(isDeeper)];
}

function sharesWithHost({ service, ignore }: ServiceContext, key: 'pid' | 'ipc'): true | undefined {
  if (service[key] === 'host') return true;
  return service[key] && service[key] !== 'private' ? ignore([key], 'Only host is possible.') : undefined;
}
