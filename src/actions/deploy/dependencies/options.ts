// A dependency gets those of the user's options that its bundle can take, and no access that it has not asked for.
import type { Bundle } from '../../../cnab/bundle/bundle.ts';
import { requiresDocker } from '../../../cnab/bundle/extensions.ts';
import { CREDENTIAL_NAMES, declaredName, PARAMETER_NAMES } from '../../../cnab/bundle/well-known.ts';
import { ownInvocationImage } from '../../../package/installer/labels.ts';
import type { AccessOptions } from '../../inputs/credentials.ts';
import { canWait, type PerActionOptions } from '../../inputs/per-action.ts';
import { hasPlacement } from '../../inputs/placement.ts';

export function accessFor(bundle: Bundle, access: AccessOptions): AccessOptions {
  const { driver, allowDockerHostAccess, withRegistryAuth, kubeconfig, kubernetesContext } = access;
  return {
    ...(ownInvocationImage(bundle) && { driver }),
    ...(requiresDocker(bundle) && { allowDockerHostAccess }),
    ...(declaredName(bundle.credentials, CREDENTIAL_NAMES.registryLogins) && { withRegistryAuth }),
    ...(hasPlacement(bundle) && { kubeconfig, kubernetesContext }),
  };
}

export function rolloutFor(bundle: Bundle, rollout: PerActionOptions): PerActionOptions {
  const { wait, atomic, timeout, resolveImage, color, adopt, dryRun } = rollout;
  return {
    color,
    adopt,
    dryRun,
    ...(canWait(bundle) && { wait: wait || atomic, timeout }),
    ...(declaredName(bundle.parameters, PARAMETER_NAMES.resolveImage) && { resolveImage }),
  };
}
