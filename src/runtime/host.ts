import { join } from 'node:path';
import { BundleStore } from '../bundle/store.ts';
import { FileBackend } from '../claims/file-backend.ts';
import { ClaimStore } from '../claims/store.ts';
import type { Streams } from '../cnab/driver.ts';
import { sha256 } from '../digest.ts';
import { configFolder } from '../docker/config.ts';
import type { DockerContext } from '../docker/context.ts';
import { DEFAULT_HOST } from '../docker/endpoint.ts';
import { connect, type Engine } from '../docker/engine.ts';
import { type ConnectionFlags, DEFAULT_CONTEXT, namedContext, resolveContext } from '../docker/target.ts';
import type { Warn } from '../errors.ts';
import { DockerAppBackend } from './docker-app-backend.ts';
import { usualKey } from './key.ts';

/** Where a running action's words go. */
export interface Reporter extends Streams {
  readonly warn: Warn;
  progress(line: string): void;
  debug(line: string): void;
}

export interface HostOptions extends ConnectionFlags {
  readonly targetContext?: string;
  readonly reporter: Reporter;
  /** Called when an installer is about to start. Aborting the signal that it gives stops the action. */
  readonly cancellation?: () => AbortSignal;
}

/** What every command works with: two contexts, and the records of one of them. */
export interface Host {
  readonly configFolder: string;
  /** The engine that holds and runs invocation images. */
  readonly installer: DockerContext;
  /** Where applications are installed. */
  readonly target: DockerContext;
  /** The folder of the target's records. It may not exist yet. */
  readonly recordsFolder: string;
  /** Encrypts and decrypts `writeOnly` values by itself. */
  readonly claims: ClaimStore;
  readonly bundles: BundleStore;
  readonly reporter: Reporter;
  readonly cancellation?: () => AbortSignal;
  /** Connects to the installer's engine on first use. */
  engine(): Promise<Engine>;
}

export function openHost({ reporter, cancellation, targetContext, ...flags }: HostOptions): Host {
  const folder = configFolder(flags.config);
  const installer = resolveContext(flags);
  const targetName = targetContext || process.env.DOCKER_TARGET_CONTEXT;
  const target = targetName ? namedContext(targetName, flags) : installer;
  const recordsFolder = join(folder, 'app', 'contexts', sha256(recordsKey(target)));
  reporter.debug(`installer: context "${installer.name}" at ${installer.endpoint.host}`);
  reporter.debug(`target: context "${target.name}" at ${target.endpoint.host}, claims in ${recordsFolder}`);

  const dockerAppFolder = join(folder, 'app', 'installations', sha256(target.name));
  const backend = new DockerAppBackend(new FileBackend(recordsFolder), dockerAppFolder, reporter.warn);

  let engine: Promise<Engine> | undefined;
  return {
    configFolder: folder,
    installer,
    target,
    recordsFolder,
    claims: new ClaimStore(backend, { key: usualKey(folder), warn: reporter.warn }),
    bundles: new BundleStore(join(folder, 'app', 'bundles')),
    reporter,
    cancellation,
    engine: () => {
      engine ??= connect(installer.endpoint);
      return engine;
    },
  };
}

/** The default context follows DOCKER_HOST, and one cluster's records must never be applied to another. */
function recordsKey({ name, endpoint }: DockerContext): string {
  return name === DEFAULT_CONTEXT && endpoint.host !== DEFAULT_HOST ? `${name} ${endpoint.host}` : name;
}
