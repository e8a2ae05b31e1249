import { openClient } from '../../src/clients/kubernetes/client.ts';
import type { Cluster } from '../../src/clients/kubernetes/cluster.ts';
import { validName } from '../../src/compose/translate/kubernetes/names.ts';
import type { Orchestrator } from '../orchestrator.ts';
import { applyPlan } from './apply.ts';
import { learnImages } from './images.ts';
import type { Kubernetes } from './live.ts';
import { planDeployment, planRemoval } from './planner.ts';
import { readAddresses } from './published.ts';
import type { KubernetesPlan } from './resources.ts';
import { readStatus } from './status.ts';
import { openWatch } from './watch.ts';

interface KubernetesOptions extends Omit<Kubernetes, 'client'> {
  readonly cluster: Cluster;
}

/** An installation as the objects of one namespace that carry its label. */
export async function openKubernetes({ cluster, ...rest }: KubernetesOptions): Promise<Orchestrator<KubernetesPlan>> {
  const kube = { ...rest, client: openClient(cluster, undefined, rest.warn) };
  return {
    plan: (wanted, choices) => planDeployment(kube, wanted, choices),
    planRemoval: async (installed, options) => planRemoval(kube, await installed, options),
    apply: (plan, schedule) => applyPlan(kube, plan, schedule),
    watch: ({ isQuiet } = {}) => openWatch(isQuiet ? { ...kube, warn: () => {} } : kube),
    learnImages: (plan) => learnImages(kube, plan),
    serviceName: validName,
    expand: (project) => project,
    status: () => readStatus(kube),
    services: async () => (await import('./restart.ts')).deployedServices(kube),
    logs: async (isChosen) => (await import('./logs.ts')).logReader(kube, cluster, isChosen),
    addresses: () => readAddresses(kube),
  };
}
