import { StowageError, type Warn } from '../../../base/errors.ts';
import { readDockerConfig } from '../../../clients/docker/config.ts';
import type { DockerContext } from '../../../clients/docker/context.ts';
import { connect } from '../../../clients/docker/engine.ts';
import type { Cluster } from '../../../clients/kubernetes/cluster.ts';
import type { ClusterChoice, Found } from '../../../clients/kubernetes/kubeconfig/find.ts';
import {
  checkNamespace,
  type OrchestratorName,
  orchestratorOrDefault,
  parseOrchestrator,
} from '../../../package/installer/orchestrators.ts';
import type { Environment } from '../../environment.ts';
import type { Objects } from './backend/objects.ts';

export interface LocationChoice extends ClusterChoice {
  readonly orchestrator?: string;
  readonly kubernetesNamespace?: string;
}

/** The Swarm, or the namespace of a Kubernetes cluster, that holds records. */
export interface StoreLocation {
  /** For messages. */
  readonly name: string;
  readonly objects: Objects;
  readonly kubernetes?: { readonly found: Found; readonly cluster: Cluster; readonly namespace: string };
}

interface Surroundings extends Environment {
  readonly target: DockerContext;
  readonly reporter?: { readonly warn: Warn };
}

type OpenLocation = (host: Surroundings, choice: LocationChoice) => Promise<StoreLocation>;

const LOCATIONS: Readonly<Record<OrchestratorName, OpenLocation>> = {
  swarm: (host) => swarmLocation(host.target),
  async kubernetes(host, choice) {
    const { findAccess } = await import('../../../clients/kubernetes/kubeconfig/find.ts');
    return kubernetesLocation(findAccess(choice, host.target, host), choice.kubernetesNamespace, host.reporter?.warn);
  },
};

/** The records are where `install` would put an application, given the same flags. */
export async function openLocation(host: Surroundings, choice: LocationChoice): Promise<StoreLocation> {
  return LOCATIONS[orchestratorOf(host, choice)](host, choice);
}

async function swarmLocation({ endpoint }: DockerContext): Promise<StoreLocation> {
  const { swarmConfigs } = await import('./backend/configs.ts');
  const engine = await connect(endpoint).catch((cause: unknown) => {
    if (!(cause instanceof StowageError)) throw cause;
    const [{ message, hint }] = cause.problems;
    throw new StowageError(message, {
      hint: `${hint ?? ''} For records on Kubernetes, give -o kubernetes or -n.`.trim(),
      cause,
    });
  });
  return { name: `the Swarm at ${endpoint.host}`, objects: swarmConfigs(engine) };
}

export async function kubernetesLocation(found: Found, asked: string | undefined, warn?: Warn): Promise<StoreLocation> {
  const [{ logIn }, { openClient }, { kubernetesSecrets }] = await Promise.all([
    import('../../../clients/kubernetes/kubeconfig/resolve.ts'),
    import('../../../clients/kubernetes/client.ts'),
    import('./backend/secrets.ts'),
  ]);
  const cluster = await logIn(found);
  const namespace = checkNamespace(asked || cluster.namespace || 'default');
  return {
    name: `the namespace ${namespace} at ${new URL(cluster.server).origin}`,
    objects: kubernetesSecrets(openClient(cluster, undefined, warn), namespace),
    kubernetes: { found, cluster, namespace },
  };
}

function orchestratorOf(host: Surroundings, choice: LocationChoice): OrchestratorName {
  const asked = parseOrchestrator(choice.orchestrator, '--orchestrator');
  if (asked) return asked;
  if (choice.kubernetesNamespace || choice.kubeconfig || choice.kubernetesContext) return 'kubernetes';
  return usualOrchestrator(host);
}

/** Where an application goes, and so where its records are, when no flag says. */
export function usualOrchestrator({ target, configFolder, env }: Surroundings): OrchestratorName {
  // "all" is Docker's word for listing both kinds of stack. It is no place to install on.
  const stored = [target.orchestrator, readDockerConfig(configFolder).stackOrchestrator].find(Boolean);
  return parseOrchestrator(env.DOCKER_STACK_ORCHESTRATOR, 'DOCKER_STACK_ORCHESTRATOR') ?? orchestratorOrDefault(stored);
}
