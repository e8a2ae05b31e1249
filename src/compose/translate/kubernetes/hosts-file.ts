import type { HostName } from '../host-names.ts';
import { networksOf } from '../service.ts';
import { hasShell, type ServiceContext } from './context.ts';
import { type Directory, TASKS, targetsOf } from './directory.ts';
import { addressName } from './discovery.ts';
import { mayHaveSeveralPods } from './listening.ts';
import { hostName, isSubdomain, validName } from './names.ts';
import { usesHostNetwork } from './networks.ts';
import type { Container, PodVolume, VolumeMount } from './pod-spec.ts';

/** How a pod resolves the names that the cluster's name server cannot give it. */
export interface LocalNames {
  /** The kubelet gives this name the pod's own address, which takes no shell. */
  readonly hostname?: string;
  readonly loopback: readonly string[];
  /** The lines of a hosts file. A line with no target is for the pod itself. */
  readonly lines: readonly { readonly name: string; readonly target?: string }[];
}

/** Beyond this, a pod gets only those that it mentions. Otherwise each pod would list every service. */
const MOST_NAMES = 100;
const HOSTS_FILE = '/etc/hosts';
const NO_SHELL = 'Use a name of letters, digits and "-".';

export function localNames(context: ServiceContext, directory: Directory): LocalNames {
  const { key, service, caution } = context;
  const reading = directory.readings.get(key);
  const own = ownNamesInUse(context, directory);
  const ofPeers = peerNames(context, directory);
  const isSingle = () => !mayHaveSeveralPods(service) || hasShell(context) === false;
  const hasHostname = service.hostname || service['x-kubernetes']?.stateful;
  const hostname = hasHostname ? undefined : own.find((name) => validName(name) === name && isSingle());
  const isNeeded = (name: string) => reading?.checkedNames.has(name) || reading?.mentions.get(name)?.isCertain;
  const needed = own.filter((name) => name !== hostname && isNeeded(name));
  const hasOwnFile = service.volumes?.some(({ target }) => target === HOSTS_FILE);
  const wantsOwnLine = !hasOwnFile && hasUnservedName(context, directory) && hasShell(context) === true;
  if (ofPeers.length + needed.length === 0 && !wantsOwnLine) return { hostname, loopback: [], lines: [] };

  if (hasShell(context) !== false && !hasOwnFile) {
    const ownLines = (directory.ownNames.get(key) ?? []).map(({ name }) => ({ name: name.toLowerCase() }));
    return { hostname, loopback: [], lines: [...ownLines, ...ofPeers] };
  }
  const lost = [...new Set([...ofPeers.map(({ name }) => name), ...needed.filter((name) => hostName(name) !== name)])];
  if (lost.length > 0) {
    const cause = hasOwnFile ? `it mounts ${HOSTS_FILE}` : 'its image has no shell';
    caution([], `cannot resolve the host name ${lost.join(', ')} on Kubernetes, since ${cause}`, NO_SHELL);
  }
  const loopback = needed.filter((name) => reading?.checkedNames.has(name) && isSubdomain(name));
  return { hostname, loopback, lines: [] };
}

/** A script in the image may look up a name such as `my_db`, which the project then never mentions. */
const hasUnservedName = ({ project, key, service }: ServiceContext, { ownNames, unserved }: Directory) =>
  !usesHostNetwork(project, service) &&
  (ownNames.get(key) ?? []).some(({ name, origin }) => origin !== 'container' && unserved.has(name.toLowerCase()));

/** A server may listen on its own name, or check its health there, so that must be the pod's address from the start. */
function ownNamesInUse({ project, key, service }: ServiceContext, directory: Directory): string[] {
  if (usesHostNetwork(project, service)) return [];
  const given = directory.texts.services?.get(key)?.hostname;
  const isOwn = (name: string) => {
    const [target, other] = targetsOf(directory.searched.get(name)?.filter(({ client }) => !client) ?? []);
    return target === key && other === undefined && !(name === given && validName(name) === name);
  };
  return [...(directory.readings.get(key)?.mentions.keys() ?? [])].filter(isOwn);
}

function peerNames(context: ServiceContext, { served, unserved, searched, readings }: Directory) {
  const { key, service } = context;
  const mentions = readings.get(key)?.mentions ?? new Map();
  const networks = networksOf(service);
  function visible(namesakes: readonly HostName[] = []): readonly HostName[] {
    const links = namesakes.filter(({ client }) => client === key);
    const isNear = (each: HostName) => !each.client && each.networks.some((network) => networks.has(network));
    return links.length > 0 ? links : namesakes.filter(isNear);
  }
  // Few container names are ever looked up, which is no reason to depend on a shell that may not be there.
  const isWanted = (name: string, { origin }: HostName) =>
    origin !== 'container' || (searched.has(name) && mentions.has(name)) || hasShell(context) === true;

  const candidates = unserved.size > MOST_NAMES ? [...mentions.keys()] : [...unserved.keys()];
  const lines = candidates.flatMap((name) => {
    const targets = targetsOf(
      visible(unserved.get(name)).filter((each) => each.target !== key && isWanted(name, each)),
    );
    const isServed = targets.join() === targetsOf(served.get(name) ?? []).join();
    return isServed ? [] : targets.map((target) => ({ name, target }));
  });
  const tasks = [...mentions.keys()].filter((name) => name.startsWith(TASKS) && !searched.has(name));
  return [
    ...lines,
    ...tasks.flatMap((name) =>
      targetsOf(visible(searched.get(name.slice(TASKS.length)))).map((target) => ({ name, target })),
    ),
  ];
}

// Each argument is NAME=SERVICE, or NAME= for the pod itself. It has no two dollar signs in a row, which Kubernetes
// would make one.
const SCRIPT = `while read -r key first rest; do [ "$key" = search ] && domain=$first; done </etc/resolv.conf
has() { command -v "$1" >/dev/null; }
lookup() {
  if has getent; then getent hosts "$1" | { read -r address rest; echo "$address"; }
  elif has nslookup; then nslookup "$1" 2>/dev/null | while read -r key first second rest; do
    case $found$key in Name:) found=+ ;; +Address:) echo "$first"; break ;; +Address) echo "$second"; break ;; esac
  done
  else ping -c1 -W1 "$1" 2>/dev/null | { IFS='()' read -r rest address rest; echo "$address"; }
  fi
}
exec 3>/.stowage/hosts
while IFS= read -r line; do printf '%s\\n' "$line"; done </etc/hosts >&3
for pair; do
  name=\${pair%=*} service=\${pair##*=} address=$POD_IP tries=0
  if [ "$service" ]; then
    has getent || has nslookup || has ping || { echo "no getent, nslookup or ping to look up $name"; continue; }
    until address=$(lookup "$service.$domain."); [ "$address" ]; do
      [ $((tries += 1)) -lt 60 ] || { echo "cannot look up the Service $service"; exit 1; }
      sleep 1
    done
  fi
  printf '%s\\t%s\\n' "$address" "$name" >&3
done
`;

export const HOSTS_VOLUME: PodVolume = { name: 'stowage-hosts', emptyDir: {} };
export const HOSTS_MOUNT: Omit<VolumeMount, 'name'> = { mountPath: HOSTS_FILE, subPath: 'hosts' };

/** Kubernetes allows no `_` in a Service's name or a host alias, so an init container writes the pod's hosts file. */
export const hostsContainer = ({ lines }: LocalNames, own: Container): Container => ({
  name: HOSTS_VOLUME.name,
  image: own.image,
  imagePullPolicy: own.imagePullPolicy,
  command: ['/bin/sh', '-c', SCRIPT, 'hosts'],
  args: lines.map(
    ({ name, target }) => `${name.replaceAll('$', '')}=${target === undefined ? '' : addressName(target)}`,
  ),
  env: [{ name: 'POD_IP', valueFrom: { fieldRef: { apiVersion: 'v1', fieldPath: 'status.podIP' } } }],
  volumeMounts: [{ name: HOSTS_VOLUME.name, mountPath: '/.stowage' }],
  resources: own.resources,
  securityContext: own.securityContext,
});
