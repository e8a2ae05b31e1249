import type { Bundle } from '../bundle/bundle.ts';
import { CREDENTIAL_NAMES, declaredName, PARAMETER_NAMES } from '../bundle/well-known.ts';
import type { Claim } from '../claims/claim.ts';
import { buildOperation, type Operation } from '../cnab/operation.ts';
import type { Execution } from '../cnab/run.ts';
import { exportContext } from '../docker/context-archive.ts';
import { ContainerDriver, type HostAccess } from '../driver/container.ts';
import { findInstallerImage, keepInstallerImage } from '../driver/installer-image.ts';
import { own } from '../json/value.ts';
import type { Cluster } from '../kubernetes/cluster.ts';
import { exportKubeconfig } from '../kubernetes/kubeconfig/export.ts';
import { clusterSeenByInstaller, routeToTarget } from './access.ts';
import { type CredentialOptions, givenCredentials, registryLogins } from './credentials.ts';
import type { Host } from './host.ts';

export interface Prepared {
  readonly operation: Operation;
  readonly execution: Execution;
}

/** Gathers all that a claim's action needs. Whatever can fail before the installer starts fails here, unrecorded. */
export async function prepare(
  host: Host,
  claim: Claim,
  options: CredentialOptions,
  cluster?: Cluster,
): Promise<Prepared> {
  const { bundle, action } = claim;
  const { configFolder, reporter } = host;
  const credentials = givenCredentials(bundle, options);

  const access = own(bundle.actions, action)?.stateless ? {} : grantTarget(host, bundle, credentials, cluster);

  const loginsName = declaredName(bundle.credentials, CREDENTIAL_NAMES.registryLogins);
  if (loginsName && !credentials.has(loginsName)) {
    const logins = options.withRegistryAuth ? await registryLogins(claim, configFolder) : {};
    credentials.set(loginsName, Buffer.from(JSON.stringify(logins)));
  }
  const operation = buildOperation(withLoginSharing(claim, options), credentials);

  const engine = await host.engine();
  const deploys = action === 'install' || action === 'upgrade';
  const { progress } = reporter;
  const imageId = await findInstallerImage(operation.image, { engine, configFolder, anyBuild: !deploys, progress });
  if (deploys) await keepInstallerImage(engine, operation.image, imageId);
  reporter.debug(`running ${action} in ${operation.image.image} (${imageId})`);

  const driver = new ContainerDriver(engine, imageId, access);
  return { operation, execution: { driver, streams: reporter, signal: host.cancellation?.() } };
}

/** Adds the target to the credentials. An installer on Kubernetes gets no way into the engine. */
function grantTarget(host: Host, bundle: Bundle, credentials: Map<string, Buffer>, cluster?: Cluster): HostAccess {
  const name = declaredName(bundle.credentials, CREDENTIAL_NAMES[cluster ? 'kubeconfig' : 'context']);
  if (!name) return {};
  const grant = (content: Buffer) => credentials.has(name) || credentials.set(name, content);
  if (cluster) {
    grant(exportKubeconfig(clusterSeenByInstaller(host, cluster)));
    return { hostNetwork: true };
  }
  const { context, access } = routeToTarget(host);
  grant(exportContext(context));
  return access;
}

/** Docker App's own installers use the logins only when this parameter says so. */
function withLoginSharing(claim: Claim, { withRegistryAuth = false }: CredentialOptions): Claim {
  const name = declaredName(claim.bundle.parameters, PARAMETER_NAMES.shareRegistryCredentials);
  return name ? { ...claim, parameters: { ...claim.parameters, [name]: withRegistryAuth } } : claim;
}
