import type { DockerContext } from '../../../clients/docker/context.ts';
import { connect } from '../../../clients/docker/engine.ts';
import { openClient } from '../../../clients/kubernetes/client.ts';
import type { Cluster } from '../../../clients/kubernetes/cluster.ts';
import { ClaimStore } from '../../../cnab/claims/store.ts';
import { ClusterBackend } from './backend/backend.ts';
import { swarmConfigs } from './backend/configs.ts';
import { kubernetesSecrets } from './backend/secrets.ts';

/** The records in a namespace, or else on the Swarm, for a client that keeps its own elsewhere. It has no key. */
export async function peekAtClusterStore(
  target: DockerContext,
  kubernetes?: { readonly cluster: Cluster; readonly namespace: string },
): Promise<ClaimStore> {
  const objects = kubernetes
    ? kubernetesSecrets(openClient(kubernetes.cluster), kubernetes.namespace)
    : swarmConfigs(await connect(target.endpoint));
  return new ClaimStore(new ClusterBackend(objects));
}
