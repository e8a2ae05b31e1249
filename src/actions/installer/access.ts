import { StowageError } from '../../base/errors.ts';
import { isLoopback } from '../../base/text/loopback.ts';
import type { DockerContext } from '../../clients/docker/context.ts';
import { addressOf, STANDARD_SOCKET } from '../../clients/docker/endpoint.ts';
import type { Cluster } from '../../clients/kubernetes/cluster.ts';
import { destinationOf } from '../../clients/net/proxy.ts';
import type { HostAccess } from '../drivers/container.ts';
import type { Host } from '../host.ts';

/** How an installer gets to the target: the context as seen from its container, and what that container needs. */
interface Route {
  readonly context: DockerContext;
  readonly access: HostAccess;
}

export function routeToTarget({ installerContext, target }: Pick<Host, 'installerContext' | 'target'>): Route {
  const address = addressOf(target.endpoint);
  // On the host's network, names and loopback addresses mean the same to the installer as to the user.
  if (address.kind === 'tcp') return { context: target, access: { hostNetwork: true } };

  const sameEngine = installerContext.endpoint.host === target.endpoint.host;
  const sameMachine = address.kind === 'socket' && addressOf(installerContext.endpoint).kind === 'socket';
  if (!sameEngine && !sameMachine) {
    throw new StowageError(
      `an installer on ${installerContext.endpoint.host} cannot reach the target ${target.endpoint.host}`,
      {
        code: 'unreachable',
        hint: `Run it on the target itself, with --context ${target.name}.`,
      },
    );
  }
  return {
    context: { ...target, endpoint: { host: `unix://${STANDARD_SOCKET}` } },
    access: { socket: socketOf(target), hostNetwork: true, socketSuffices: true },
  };
}

/** What `--allow-docker-host-access` gives: the socket of the engine that runs the installer, and its network. */
export function accessToEngine({ installerContext }: Pick<Host, 'installerContext'>): HostAccess {
  return { socket: socketOf(installerContext), hostNetwork: true };
}

/** Where an engine's socket is on its own machine. */
function socketOf({ endpoint }: DockerContext): string {
  const address = addressOf(endpoint);
  if (address.kind === 'ssh') return socketBehindSsh(address.socket);
  return address.kind === 'socket' && !isForwarded(address.path) ? address.path : STANDARD_SOCKET;
}

/** The far side's system is not known, but only a Mac has /Users. */
const socketBehindSsh = (path = STANDARD_SOCKET) =>
  path.startsWith('/Users/') || isDockerDesktop(path) ? STANDARD_SOCKET : path;

/** An ssh:// address with no path leaves the choice of the engine to the far side, which is asked what it chose. */
export async function withActualSocket(
  { installerContext }: Pick<Host, 'installerContext'>,
  access: HostAccess,
): Promise<HostAccess> {
  const address = addressOf(installerContext.endpoint);
  if (!access.socket || address.kind !== 'ssh' || address.socket) return access;
  const { defaultSocketOverSsh } = await import('../../clients/docker/ssh.ts');
  return { ...access, socket: socketBehindSsh(await defaultSocketOverSsh(address)) };
}

/** On the host's network a loopback address is the user's own, unless the engine is in a virtual machine. */
export function clusterSeenByInstaller(
  { installerContext }: Pick<Host, 'installerContext'>,
  cluster: Cluster,
): Cluster {
  const engine = addressOf(installerContext.endpoint);
  if (engine.kind !== 'socket' || !isForwarded(engine.path)) return cluster;
  // Behind a proxy, it is the proxy that looks the server up.
  if (cluster.proxy) return { ...cluster, proxy: fromVirtualMachine(cluster.proxy) };
  const server = fromVirtualMachine(cluster.server);
  if (server === cluster.server) return cluster;
  return { ...cluster, server, serverName: cluster.serverName ?? destinationOf(new URL(cluster.server)).host };
}

function fromVirtualMachine(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !isLoopback(url.hostname)) return address;
  url.hostname = 'host.docker.internal';
  return url.href.replace(/\/$/, '');
}

/** Docker Desktop and its kin run the engine in a virtual machine, where its socket has the standard path. */
const isForwarded = (path: string) => process.platform !== 'linux' || isDockerDesktop(path);

const isDockerDesktop = (path: string) => path.includes('/.docker/desktop/');
