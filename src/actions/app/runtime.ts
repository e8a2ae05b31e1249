import type { ClaimStore } from '../../cnab/claims/store.ts';
import { openHost, type Reporter } from '../host.ts';
import type { Revision } from '../records/history.ts';
import type { SourceOptions } from '../share/config-home.ts';
import type { LocationChoice } from '../store/cluster/location.ts';
import type { StoreName } from '../store/settings.ts';
import { type Difference, type DiffOptions, diff } from './diff.ts';
import { type InstallOptions, install } from './install.ts';
import { type Invocation, type InvokeOptions, invoke } from './invoke.ts';
import { list, type Summary } from './list.ts';
import type { LoadOptions } from './load.ts';
import type { Transferred } from './pull.ts';
import type { PushOptions } from './push.ts';
import { type RollbackOptions, rollback } from './rollback.ts';
import type { SaveOptions } from './save.ts';
import { type UninstallOptions, uninstall } from './uninstall.ts';
import { type UpgradeOptions, upgrade } from './upgrade.ts';

export interface RuntimeOptions extends LocationChoice {
  /** Where the records are kept. The fields of `LocationChoice` say in which cluster. */
  readonly store?: StoreName;
  /** Docker's configuration folder, which holds the records too. */
  readonly config?: string;
  /** The Docker context that runs installers. */
  readonly context?: string;
  /** The Docker context to install on, if it is another. */
  readonly targetContext?: string;
  /** What is left out is discarded. */
  readonly reporter?: Partial<Reporter>;
  /** Aborting it stops the action that is running, and records it as canceled. */
  readonly signal?: AbortSignal;
}

/** The actions of `docker-app`, on the same records. */
export interface Runtime {
  readonly claims: ClaimStore;
  install(application: string, options?: InstallOptions): Promise<Revision | undefined>;
  upgrade(installation: string, options?: UpgradeOptions): Promise<Revision | undefined>;
  diff(installation: string, options?: DiffOptions): Promise<Difference>;
  rollback(installation: string, options?: RollbackOptions): Promise<Revision | undefined>;
  uninstall(installation: string, options?: UninstallOptions): Promise<Revision>;
  invoke(installation: string, options: InvokeOptions): Promise<Invocation>;
  push(application: string, options?: PushOptions): Promise<Transferred>;
  pull(reference: string, options?: Omit<SourceOptions, 'pull'>): Promise<Transferred>;
  save(application: string, options: SaveOptions): Promise<Transferred>;
  load(file: string, options?: LoadOptions): Promise<Transferred>;
  list(options?: { readonly all?: boolean }): Promise<Summary[]>;
}

const discard = () => {};

export function openRuntime({ reporter = {}, signal, ...where }: RuntimeOptions = {}): Runtime {
  const { stdout = discard, stderr = discard, warn = discard, progress = discard, debug = discard } = reporter;
  const host = openHost({
    ...where,
    reporter: { stdout, stderr, warn, progress, debug },
    cancellation: signal && (() => signal),
  });
  return {
    claims: host.claims,
    install: (application, options = {}) => install(host, application, options),
    upgrade: (installation, options = {}) => upgrade(host, installation, options),
    diff: (installation, options = {}) => diff(host, installation, options),
    rollback: (installation, options = {}) => rollback(host, installation, options),
    uninstall: (installation, options = {}) => uninstall(host, installation, options),
    invoke: (installation, options) => invoke(host, installation, options),
    push: async (application, options) => (await import('./push.ts')).push(host, application, { signal, ...options }),
    pull: async (reference, options) => (await import('./pull.ts')).pull(host, reference, { signal, ...options }),
    save: async (application, options) => (await import('./save.ts')).save(host, application, { signal, ...options }),
    load: async (file, options) => (await import('./load.ts')).load(host, file, { signal, ...options }),
    list: (options) => list(host, options),
  };
}
