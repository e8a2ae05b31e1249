import { StowageError } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { exportContext } from '../../clients/docker/context-archive.ts';
import type { Cluster } from '../../clients/kubernetes/cluster.ts';
import { exportKubeconfig } from '../../clients/kubernetes/kubeconfig/export.ts';
import { systemAuthorities } from '../../clients/net/trust.ts';
import { appliesTo, isStateless } from '../../cnab/bundle/bundle.ts';
import { asksForPrivilege, EXTENSIONS, requiresDocker } from '../../cnab/bundle/extensions.ts';
import { CREDENTIAL_NAMES, declaredName } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import type { HostAccess } from '../drivers/container.ts';
import type { Host } from '../host.ts';
import type { AccessOptions } from '../inputs/credentials.ts';
import { accessToEngine, clusterSeenByInstaller, routeToTarget } from './access.ts';

/** What an installer is trusted with, besides the credentials that the user names. */
interface Grant {
  readonly target?: readonly [credential: string, content: Buffer];
  readonly access: HostAccess;
}

type Contexts = Pick<Host, 'installerContext' | 'target' | 'env'>;
type Request = Pick<Claim, 'bundle' | 'action'>;

export function grantFor(host: Contexts, request: Request, options: AccessOptions, cluster?: Cluster): Grant {
  const { bundle, action } = request;
  const stateless = isStateless(bundle, action);
  const grant = stateless ? { access: {} } : grantTarget(host, request, options.driver === 'local', cluster);
  if (options.allowDockerHostAccess) {
    return { ...grant, access: { ...accessToEngine(host), ...grant.access, privileged: asksForPrivilege(bundle) } };
  }
  if (stateless || !requiresDocker(bundle)) return grant;
  const wish = `the engine's socket${asksForPrivilege(bundle) ? ' and a privileged container' : ''}`;
  throw new StowageError(`bundle "${bundle.name}" asks for ${wish} (${EXTENSIONS.docker})`, {
    code: 'denied',
    hint: "That is full control of the engine's machine. If you trust the bundle, pass --allow-docker-host-access.",
  });
}

/** An installer on Kubernetes gets no way into the engine. A local process sees the target as the user does. */
function grantTarget(host: Contexts, { bundle, action }: Request, isLocal: boolean, cluster?: Cluster): Grant {
  const nameOf = (kind: 'context' | 'kubeconfig') => {
    const name = declaredName(bundle.credentials, CREDENTIAL_NAMES[kind]);
    return name && appliesTo(own(bundle.credentials, name) ?? {}, action) ? name : undefined;
  };
  const name = nameOf(cluster ? 'kubeconfig' : 'context');
  if (!name) return { access: {} };
  // An installer has no part in this machine's trust store, so that comes with the target. No variable could hold it.
  const lendAuthorities = (verifies: boolean) =>
    verifies && !own(bundle.credentials, name)?.env ? systemAuthorities(host.env) : undefined;
  if (cluster) {
    const seen = isLocal ? cluster : clusterSeenByInstaller(host, cluster);
    const authority = cluster.authority ?? lendAuthorities(cluster.server.startsWith('https:') && !cluster.skipVerify);
    const kubeconfig = exportKubeconfig({ ...seen, authority });
    return { target: [name, kubeconfig], access: { hostNetwork: nameOf('context') !== undefined } };
  }
  const { context, access } = isLocal ? { context: host.target, access: {} } : routeToTarget(host);
  const { endpoint } = context;
  const tls = endpoint.tls && { ...endpoint.tls, ca: endpoint.tls.ca ?? lendAuthorities(endpoint.tls.verify) };
  return { target: [name, exportContext({ ...context, endpoint: { ...endpoint, tls } })], access };
}
