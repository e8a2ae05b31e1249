import { join } from 'node:path';
import { sha256 } from '../base/digest.ts';
import type { Warn } from '../base/errors.ts';
import { FolderLocks } from '../base/locks/folder-locks.ts';
import type { Lease, Locks } from '../base/locks/lock.ts';
import type { DockerContext } from '../clients/docker/context.ts';
import { DEFAULT_HOST } from '../clients/docker/endpoint.ts';
import { connect, type Engine } from '../clients/docker/engine.ts';
import { type ConnectionFlags, DEFAULT_CONTEXT, namedContext, resolveContext } from '../clients/docker/target.ts';
import type { Driver, Streams } from '../cnab/action/driver.ts';
import { FileBackend } from '../cnab/claims/file-backend.ts';
import { ClaimStore } from '../cnab/claims/store.ts';
import type { HeadStart } from './drivers/head-start.ts';
import { connectionIn, type Environment, type EnvironmentOptions, readEnvironment } from './environment.ts';
import { type LocationChoice, openLocation, type StoreLocation } from './store/cluster/location.ts';
import { type ClusterStore, openClusterStore } from './store/cluster/store.ts';
import { DockerAppBackend } from './store/docker-app-backend.ts';
import { usualKey } from './store/key.ts';
import { type StoreName, usualStore } from './store/settings.ts';
import type { VerifyOptions } from './verify-options.ts';

/** Where a running action's words go. */
export interface Reporter extends Streams {
  readonly warn: Warn;
  /** Whether an installer prints each of its warnings, and not one for each cause. */
  readonly allWarnings?: boolean;
  progress(line: string): void;
  debug(line: string): void;
}

export interface HostOptions extends ConnectionFlags, EnvironmentOptions, LocationChoice {
  /** Where the records are kept. The fields of `LocationChoice` say in which cluster. */
  readonly store?: StoreName;
  readonly targetContext?: string;
  readonly reporter: Reporter;
  /** Called when an installer is about to start. Aborting the signal that it gives stops the action. */
  readonly cancellation?: () => AbortSignal;
}

/** Enough for a verb that works on files and registries: no Docker context has been read. */
export interface BaseHost extends Environment {
  readonly reporter: Reporter;
}

/** What a verb on installations works with: two contexts, and the records of one of them. */
export interface Host extends BaseHost {
  /** The engine that holds and runs invocation images. */
  readonly installerContext: DockerContext;
  /** Where applications are installed. */
  readonly target: DockerContext;
  /** The folder of the target's records on this machine. It may not exist yet. */
  readonly recordsFolder: string;
  /** Encrypts and decrypts `writeOnly` values by itself. */
  readonly claims: ClaimStore;
  /** They live with the records that they guard. */
  readonly locks: Locks;
  /** Present when `claims` are kept in a cluster. */
  readonly clusterStore?: ClusterStore;
  readonly cancellation?: () => AbortSignal;
  /** Aborting it stops the pulls and builds of images. */
  readonly signal?: AbortSignal;
  /** What the call asks in place of the trust policy. It holds for every installer that the call runs. */
  readonly verification?: VerifyOptions;
  /** Runs every installer, in place of a container or a local process. */
  readonly customDriver?: Driver;
  /** Holds the local driver's run tool, if that was started ahead of its action. */
  readonly headStart?: HeadStart;
  /** Connects to the installer's engine on first use. */
  engine(): Promise<Engine>;
}

export type ClusterHost = Host & { readonly clusterStore: ClusterStore };

export function openHost({ reporter, cancellation, targetContext, store, ...flags }: HostOptions): Host {
  const environment = readEnvironment(flags);
  const { env, configFolder: folder } = environment;
  const connection = connectionIn(environment, flags);
  const installerContext = resolveContext(connection, env);
  const targetName = targetContext || env.DOCKER_TARGET_CONTEXT;
  const target = targetName ? namedContext(targetName, connection, env) : installerContext;
  const recordsFolder = join(folder, 'app', 'contexts', sha256(recordsKey(target)));
  reporter.debug(`installer: context "${installerContext.name}" at ${installerContext.endpoint.host}`);
  reporter.debug(`target: context "${target.name}" at ${target.endpoint.host}, claims in ${recordsFolder}`);

  let engine: Promise<Engine> | undefined;
  const host = withLocalStore({
    ...environment,
    installerContext,
    target,
    recordsFolder,
    reporter,
    cancellation,
    engine: () => {
      engine ??= connect(installerContext.endpoint);
      return engine;
    },
  });
  if ((store ?? usualStore(environment)) === 'local') return host;
  return withClusterStore(host, () => openLocation(host, flags));
}

export function withLocalStore(host: Omit<Host, 'claims' | 'locks'>): Host {
  const { configFolder, recordsFolder, target, reporter } = host;
  const dockerAppFolder = join(configFolder, 'app', 'installations', sha256(target.name));
  const backend = new DockerAppBackend(new FileBackend(recordsFolder), dockerAppFolder, reporter.warn);
  const claims = new ClaimStore(backend, { key: usualKey(host), warn: reporter.warn });
  return { ...host, claims, locks: new FolderLocks(join(recordsFolder, 'locks')), clusterStore: undefined };
}

export function withClusterStore(host: Host, open: () => Promise<StoreLocation>): ClusterHost {
  const clusterStore = openClusterStore(host, host.reporter, open);
  return { ...host, clusterStore, claims: clusterStore.claims, locks: clusterStore.locks };
}

/** The host for whoever holds a lock. A lock in a cluster can be lost: its installer then stops, and its writes fail. */
export function underLease<Kind extends Host>(host: Kind, lease: Lease): Kind {
  const clusterStore = host.clusterStore?.under(lease);
  if (!clusterStore) return host;
  const cancellation = () => AbortSignal.any([host.cancellation?.(), lease.lost].filter((one) => one !== undefined));
  return { ...host, clusterStore, claims: clusterStore.claims, cancellation };
}

/** The default context follows DOCKER_HOST, and one cluster's records must never be applied to another. */
function recordsKey({ name, endpoint }: DockerContext): string {
  return name === DEFAULT_CONTEXT && endpoint.host !== DEFAULT_HOST ? `${name} ${endpoint.host}` : name;
}
