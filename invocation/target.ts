import { StowageError } from '../src/base/errors.ts';
import type { DockerContext } from '../src/clients/docker/context.ts';
import { importContext } from '../src/clients/docker/context-archive.ts';
import { connect } from '../src/clients/docker/engine.ts';
import { DEFAULT_CONTEXT, namedContext } from '../src/clients/docker/target.ts';
import type { Cluster } from '../src/clients/kubernetes/cluster.ts';
import { findAccess } from '../src/clients/kubernetes/kubeconfig/find.ts';
import { logIn, resolveAccess } from '../src/clients/kubernetes/kubeconfig/resolve.ts';
import { credentialOf, renewableLogin } from '../src/clients/kubernetes/login.ts';
import { CREDENTIAL_NAMES } from '../src/cnab/bundle/well-known.ts';
import { CONTEXT_FILE, KUBECONFIG_FILE, VARIABLES } from '../src/package/installer/contract.ts';
import { checkNamespace, parseOrchestrator } from '../src/package/installer/orchestrators.ts';
import { readCredential } from './credentials.ts';
import { canRenewInputs, handedLayer, renewInputs } from './inputs.ts';
import type { Orchestrator } from './orchestrator.ts';
import { print, warn } from './output.ts';

/** The installation on its cluster. A credential names that, or else the environment does, as for docker and kubectl. */
export async function openTarget(): Promise<Orchestrator> {
  const installation = process.env.CNAB_INSTALLATION_NAME;
  if (!installation) {
    throw new StowageError('CNAB_INSTALLATION_NAME is not set', { hint: 'Set it to the name of the installation.' });
  }
  const context = await targetContext();
  const chosen = parseOrchestrator(process.env[VARIABLES.orchestrator], VARIABLES.orchestrator);
  const kubeconfig = readKubeconfig();
  const common = { installation, print: (line: string) => print(`${line}\n`), warn };

  if ((chosen ?? (kubeconfig ? 'kubernetes' : context.orchestrator)) !== 'kubernetes') {
    const { openSwarm } = await import('./swarm/index.ts');
    return openSwarm({ engine: await connectTo(context), ...common });
  }
  const { openKubernetes } = await import('./kubernetes/index.ts');
  const cluster = await openCluster(kubeconfig, context);
  const namespace = checkNamespace(process.env[VARIABLES.kubernetesNamespace] || cluster.namespace || 'default');
  return openKubernetes({ cluster, namespace, ...common });
}

const readKubeconfig = () => readCredential(CREDENTIAL_NAMES.kubeconfig[0], KUBECONFIG_FILE);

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
      ? findAccess({ kubeconfig: KUBECONFIG_FILE }, context, () => kubeconfig)
      : findAccess({}, context);
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
    // This tool has none of the flags that the usual hints name.
    const hint = `Give it a kubeconfig with a current context as the credential ${CREDENTIAL_NAMES.kubeconfig[0]}, at ${KUBECONFIG_FILE}.`;
    throw new StowageError(error.problems[0].message, { ...error.problems[0], hint, cause: error });
  }
}

async function targetContext(): Promise<DockerContext> {
  const archive = readCredential(CREDENTIAL_NAMES.context[0], CONTEXT_FILE);
  return archive ? importContext(archive, CONTEXT_FILE) : namedContext(DEFAULT_CONTEXT, {});
}

function connectTo({ endpoint }: DockerContext) {
  return connect(endpoint).catch((error: unknown) => {
    if (!(error instanceof StowageError) || !endpoint.host.startsWith('unix:') || handedLayer()) throw error;
    const socket = endpoint.host.slice('unix://'.length);
    const hint = `Run this image as root with -v ${socket}:${socket}, or set DOCKER_HOST.`;
    throw new StowageError(error.problems[0].message, { hint, cause: error });
  });
}
