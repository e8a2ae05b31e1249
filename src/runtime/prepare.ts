import { CREDENTIAL_NAMES, declaredName, PARAMETER_NAMES } from '../bundle/well-known.ts';
import type { Claim } from '../claims/claim.ts';
import { buildOperation, type Operation } from '../cnab/operation.ts';
import type { Execution } from '../cnab/run.ts';
import { exportContext } from '../docker/context-archive.ts';
import { ContainerDriver } from '../driver/container.ts';
import { findInstallerImage, keepInstallerImage } from '../driver/installer-image.ts';
import { own } from '../json/value.ts';
import { routeToTarget } from './access.ts';
import { type CredentialOptions, givenCredentials, registryLogins } from './credentials.ts';
import type { Host } from './host.ts';

export interface Prepared {
  readonly operation: Operation;
  readonly execution: Execution;
}

/** Gathers all that a claim's action needs. Whatever can fail before the installer starts fails here, unrecorded. */
export async function prepare(host: Host, claim: Claim, options: CredentialOptions): Promise<Prepared> {
  const { bundle, action } = claim;
  const { configFolder, reporter } = host;
  const credentials = givenCredentials(bundle, options);

  const contextName = declaredName(bundle.credentials, CREDENTIAL_NAMES.context);
  const route = contextName && !own(bundle.actions, action)?.stateless ? routeToTarget(host) : undefined;
  if (contextName && route && !credentials.has(contextName)) credentials.set(contextName, exportContext(route.context));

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

  const driver = new ContainerDriver(engine, imageId, route?.access ?? {});
  return { operation, execution: { driver, streams: reporter, signal: host.cancellation?.() } };
}

/** Docker App's own installers use the logins only when this parameter says so. */
function withLoginSharing(claim: Claim, { withRegistryAuth = false }: CredentialOptions): Claim {
  const name = declaredName(claim.bundle.parameters, PARAMETER_NAMES.shareRegistryCredentials);
  return name ? { ...claim, parameters: { ...claim.parameters, [name]: withRegistryAuth } } : claim;
}
