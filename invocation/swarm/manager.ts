import type { Engine } from '../../src/docker/engine.ts';
import { StowageError, type Warn } from '../../src/errors.ts';
import { type Api, apiOf } from './api.ts';
import { patient } from './patience.ts';

export interface SwarmOptions {
  readonly engine: Engine;
  readonly installation: string;
  print(line: string): void;
  readonly warn: Warn;
}

/** One stack on one swarm. */
export interface Swarm {
  readonly api: Api;
  readonly apiVersion: string;
  readonly stack: string;
  readonly nodes: number;
  print(line: string): void;
  readonly warn: Warn;
}

interface Info {
  readonly Swarm?: { readonly LocalNodeState?: string; readonly ControlAvailable?: boolean; readonly Nodes?: number };
}

const OLDEST_API = '1.41';

export async function reachManager({ engine, installation, print, warn }: SwarmOptions): Promise<Swarm> {
  const { host, apiVersion } = engine;
  const refusal = (reason: string, hint: string) =>
    new StowageError(`the Docker engine at ${host} ${reason}`, { hint });
  if (apiVersion.localeCompare(OLDEST_API, 'en', { numeric: true }) < 0) {
    throw refusal(`is too old (API ${apiVersion})`, 'Upgrade it to Docker 20.10 or later.');
  }
  const api = patient(apiOf(engine));
  const { LocalNodeState: state, ControlAvailable, Nodes = 1 } = (await api<Info>('GET', '/info')).Swarm ?? {};
  if (ControlAvailable) return { api, apiVersion, stack: installation, nodes: Nodes, print, warn };
  if (state === 'locked') throw refusal('is in a locked swarm', 'Run "docker swarm unlock" there.');
  if (state === 'active') throw refusal('is a Swarm worker', 'Name a manager with --target-context.');
  throw refusal('is not a Swarm manager', 'Run "docker swarm init" there, or name a manager with --target-context.');
}
