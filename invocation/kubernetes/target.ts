import { StowageError, throwProblems } from '../../src/base/errors.ts';
import type { DockerContext } from '../../src/clients/docker/context.ts';
import type { Cluster } from '../../src/clients/kubernetes/cluster.ts';
import { findAccess } from '../../src/clients/kubernetes/kubeconfig/find.ts';
import { logIn, resolveAccess } from '../../src/clients/kubernetes/kubeconfig/resolve.ts';
import { credentialOf, renewableLogin } from '../../src/clients/kubernetes/login.ts';
import { CREDENTIAL_NAMES } from '../../src/cnab/bundle/well-known.ts';
import { refusedByKubernetes } from '../../src/compose/translate/checks/kubernetes.ts';
import { translateManifests } from '../../src/compose/translate/kubernetes/manifests.ts';
import { KUBECONFIG_FILE, VARIABLES } from '../../src/package/installer/contract.ts';
import { checkNamespace } from '../../src/package/installer/orchestrators.ts';
import { readKubeconfig } from '../credentials.ts';
import { canRenewInputs, renewInputs } from '../inputs.ts';
import { PLACEHOLDER_SECRETS, type TargetModule } from '../orchestrator.ts';
import { warn } from '../output.ts';
import { makePlan } from '../plan.ts';
import { extraChanges, objectChanges } from './changes.ts';
import { toApply } from './extra-objects.ts';
import { withSensitiveMark } from './fields.ts';
import { openKubernetes } from './index.ts';
import { stateOf, wantedResource } from './resources.ts';

export const open: TargetModule['open'] = async ({ kubeconfig, context }, options) => {
  const cluster = await openCluster(kubeconfig, context);
  const namespace = checkNamespace(process.env[VARIABLES.kubernetesNamespace] || cluster.namespace || 'default');
  return openKubernetes({ cluster, namespace, ...options });
};

export const previewInstall: TargetModule['previewInstall'] = ({ project, application, readFile }, installation) => {
  const options = { ...PLACEHOLDER_SECRETS, readFile, installation, application, warn, isInstall: true };
  const { objects, extras } = translateManifests(project, options);
  throwProblems(refusedByKubernetes(project));
  const wanted = objects.map((defined) => wantedResource(withSensitiveMark(defined, project)));
  const given = extras.map((extra) => toApply(extra, project, ''));
  const others = given.map((object) => ({ kind: object.kind, name: object.metadata.name, state: stateOf(object) }));
  return [
    ...objectChanges({ ...makePlan([], wanted), isUninstall: false, keptClaims: [] }, ''),
    ...extraChanges(makePlan([], others)),
  ];
};

/** The user's credential plugin is on their machine, so only docker-app can run it again. */
async function openCluster(kubeconfig: Buffer | undefined, context: DockerContext): Promise<Cluster> {
  const cluster = await logIn(findCluster(kubeconfig, context));
  if (!canRenewInputs()) return cluster;
  const login = renewableLogin(credentialOf(cluster), async () => {
    await renewInputs();
    return credentialOf(await resolveAccess(findCluster(readKubeconfig(), context)));
  });
  return { ...cluster, login };
}

function findCluster(kubeconfig: Buffer | undefined, context: DockerContext) {
  try {
    return kubeconfig
      ? findAccess({ kubeconfig: KUBECONFIG_FILE }, context, { read: () => kubeconfig })
      : findAccess({}, context);
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
    // This tool has none of the flags that the usual hints name.
    const hint = `Give it a kubeconfig with a current context as the credential ${CREDENTIAL_NAMES.kubeconfig[0]}, at ${KUBECONFIG_FILE}.`;
    throw new StowageError(error.problems[0].message, { ...error.problems[0], hint, cause: error });
  }
}
