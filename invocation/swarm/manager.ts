import { StowageError, type Warn } from '../../src/base/errors.ts';
import { isNewer } from '../../src/base/text/api-version.ts';
import type { Engine } from '../../src/clients/docker/engine.ts';
import { serviceKey } from '../../src/compose/translate/swarm/labels.ts';
import type { OrchestratorOptions } from '../orchestrator.ts';
import { type Api, apiOf } from './api.ts';
import type { Addressing } from './networks.ts';
import type { SwarmNode } from './nodes.ts';
import { withRetries } from './retry.ts';

export interface SwarmOptions extends OrchestratorOptions {
  readonly engine: Engine;
}

/** One stack on one swarm. */
export interface Swarm {
  readonly api: Api;
  readonly apiVersion: string;
  readonly stack: string;
  readonly nodes: readonly SwarmNode[];
  readonly addressing: Addressing;
  print(line: string): void;
  readonly warn: Warn;
}

interface ClusterInfo {
  readonly DefaultAddrPool?: readonly string[] | null;
  readonly SubnetSize?: number;
}

interface Info {
  readonly Swarm?: { readonly LocalNodeState?: string; readonly ControlAvailable?: boolean };
}

/** The key in the Compose file of one of the stack's services. */
export const keyOf = ({ stack }: Swarm, { Name }: { readonly Name: string }): string => serviceKey(stack, Name);

const OLDEST_API = '1.41';

export async function reachManager({ engine, installation, print, warn }: SwarmOptions): Promise<Swarm> {
  const { host, apiVersion } = engine;
  const refusal = (reason: string, hint: string) =>
    new StowageError(`the Docker engine at ${host} ${reason}`, { hint });
  if (isNewer(OLDEST_API, apiVersion)) {
    throw refusal(`is too old (API ${apiVersion})`, 'Upgrade it to Docker 20.10 or later.');
  }
  const api = withRetries(apiOf(engine));
  const [cluster, nodes] = await askManager(apiOf(engine)).catch(async () => {
    // `/info` says why an engine does not answer, but it starts several programs to do so.
    const { LocalNodeState: state, ControlAvailable } = (await api<Info>('GET', '/info')).Swarm ?? {};
    if (ControlAvailable) return askManager(api);
    if (state === 'locked') throw refusal('is in a locked swarm', 'Run "docker swarm unlock" there.');
    if (state === 'active') throw refusal('is a Swarm worker', 'Name a manager with --target-context.');
    throw refusal('is not a Swarm manager', 'Run "docker swarm init" there, or name a manager with --target-context.');
  });
  const addressing = { pools: cluster.DefaultAddrPool ?? ['10.0.0.0/8'], prefix: cluster.SubnetSize || 24 };
  return { api, apiVersion, stack: installation, nodes, addressing, print, warn };
}

/** Only a manager answers these. */
const askManager = (api: Api) => Promise.all([api<ClusterInfo>('GET', '/swarm'), api<SwarmNode[]>('GET', '/nodes')]);
