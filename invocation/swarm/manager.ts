import { StowageError, type Warn } from '../../src/base/errors.ts';
import { isNewer } from '../../src/base/text/api-version.ts';
import type { Engine } from '../../src/clients/docker/engine.ts';
import type { OrchestratorOptions } from '../orchestrator.ts';
import { type Api, apiOf } from './api.ts';
import type { Addressing } from './networks.ts';
import { withRetries } from './retry.ts';

export interface SwarmOptions extends OrchestratorOptions {
  readonly engine: Engine;
}

/** One stack on one swarm. */
export interface Swarm {
  readonly api: Api;
  readonly apiVersion: string;
  readonly stack: string;
  readonly nodes: number;
  readonly addressing: Addressing;
  print(line: string): void;
  readonly warn: Warn;
}

interface ClusterInfo {
  readonly DefaultAddrPool?: readonly string[] | null;
  readonly SubnetSize?: number;
}

interface Info {
  readonly Swarm?: {
    readonly LocalNodeState?: string;
    readonly ControlAvailable?: boolean;
    readonly Nodes?: number;
    readonly Cluster?: ClusterInfo;
  };
}

const OLDEST_API = '1.41';

export async function reachManager({ engine, installation, print, warn }: SwarmOptions): Promise<Swarm> {
  const { host, apiVersion } = engine;
  const refusal = (reason: string, hint: string) =>
    new StowageError(`the Docker engine at ${host} ${reason}`, { hint });
  if (isNewer(OLDEST_API, apiVersion)) {
    throw refusal(`is too old (API ${apiVersion})`, 'Upgrade it to Docker 20.10 or later.');
  }
  const api = withRetries(apiOf(engine));
  const info = await askManager(apiOf(engine)).catch(() => api<Info>('GET', '/info'));
  const { LocalNodeState: state, ControlAvailable, Nodes = 1, Cluster } = info.Swarm ?? {};
  const addressing = { pools: Cluster?.DefaultAddrPool ?? ['10.0.0.0/8'], prefix: Cluster?.SubnetSize || 24 };
  if (ControlAvailable) return { api, apiVersion, stack: installation, nodes: Nodes, addressing, print, warn };
  if (state === 'locked') throw refusal('is in a locked swarm', 'Run "docker swarm unlock" there.');
  if (state === 'active') throw refusal('is a Swarm worker', 'Name a manager with --target-context.');
  throw refusal('is not a Swarm manager', 'Run "docker swarm init" there, or name a manager with --target-context.');
}

/** Only a manager answers these. `/info` says why another engine does not, but it starts several programs to answer. */
async function askManager(api: Api): Promise<Info> {
  const [Cluster, nodes] = await Promise.all([api<ClusterInfo>('GET', '/swarm'), api<unknown[]>('GET', '/nodes')]);
  return { Swarm: { ControlAvailable: true, Nodes: nodes.length, Cluster } };
}
