// The promises that `openRuntime()` makes: its options, and a method for each command of docker-app.

import type { Bundle } from '../../cnab/bundle/bundle.ts';
import type { LogLine } from '../../package/installer/operating.ts';
import type { Plan } from '../deploy/preview.ts';
import type { HostOptions, Reporter } from '../host.ts';
import type { Revision } from '../records/history.ts';
import type { ApplicationOptions } from '../share/application.ts';
import type { Signed, Transferred } from '../share/copy.ts';
import type { VerifyOptions } from '../verify-options.ts';
import type { BuildOptions, ServiceImage } from './build.ts';
import type { BundleOptions } from './bundle.ts';
import type { DiffOptions } from './diff.ts';
import type { ExecOptions, ExecResult } from './exec.ts';
import type { ForkAppOptions } from './fork.ts';
import type { HelmOptions } from './helm.ts';
import type { HistoryEntry, HistoryOptions } from './history.ts';
import type { InitAppOptions } from './init.ts';
import type { Inspected } from './inspect.ts';
import type { InstallOptions } from './install.ts';
import type { Invocation, InvokeOptions } from './invoke.ts';
import type { ListOptions, Summary } from './list.ts';
import type { LoadArchiveOptions } from './load.ts';
import type { Log, LogsOptions } from './logs.ts';
import type { MergeOptions } from './merge.ts';
import type { ShownOutput } from './outputs.ts';
import type { PullOptions } from './pull.ts';
import type { PushOptions } from './push.ts';
import type { RenderAppOptions } from './render.ts';
import type { RestartOptions } from './restart.ts';
import type { RollbackOptions } from './rollback.ts';
import type { SaveOptions } from './save.ts';
import type { ServiceLogsOptions } from './service-logs.ts';
import type { SignOptions } from './sign.ts';
import type { SplitOptions } from './split.ts';
import type { InstallationStatus, StatusOptions } from './status.ts';
import type { UseStoreOptions } from './store.ts';
import type { MoveOptions } from './store-move.ts';
import type { UninstallOptions } from './uninstall.ts';
import type { UpgradeOptions } from './upgrade.ts';
import type { ValidateAppOptions, Validation } from './validate.ts';
import type { VerifyBundleOptions } from './verify.ts';
import type { AppVersion } from './version.ts';

/** An option that a method takes too is that method's default. */
export interface RuntimeOptions extends Omit<HostOptions, 'reporter' | 'cancellation'> {
  /** Gets the output, the warnings and the progress. What it has no function for is discarded. */
  readonly reporter?: Partial<Reporter>;
  /** Aborting it stops every transfer, and the installer that is running, whose action is recorded as canceled. */
  readonly signal?: AbortSignal;
  /** Gives a further signal, and is called no sooner than an installer starts. Till then a process may simply exit. */
  readonly cancellation?: () => AbortSignal;
}

/** A method that makes a revision, or with `dryRun` gives the plan for one. */
export interface Deploying<Subject, Options> {
  (subject: Subject, options: Options & { readonly dryRun: true }): Promise<Plan>;
  (subject: Subject, options?: Options & { readonly dryRun?: false }): Promise<Revision>;
  (subject: Subject, options?: Options): Promise<Revision | Plan>;
}

/** A file or folder that was written. */
export interface Written {
  readonly path: string;
}

/** An `application` is the path of a package or a Compose project, or a reference. Left out, it is the one in the working folder. */
export interface Verbs {
  // Packages
  init(name: string, options?: InitAppOptions): Promise<Written & { readonly attachments: readonly string[] }>;
  fork(origin: string, name: string, options?: ForkAppOptions): Promise<Written>;
  merge(application?: string, options?: MergeOptions): Promise<Written & { readonly text: string }>;
  split(application?: string, options?: SplitOptions): Promise<Written>;
  inspect(application?: string, options?: ApplicationOptions): Promise<Inspected>;
  /** Throws if the application is not valid. Gives the path or the reference that was checked. */
  validate(application?: string, options?: ValidateAppOptions): Promise<Validation>;
  render(application?: string, options?: RenderAppOptions): Promise<string>;
  helm(application?: string, options?: HelmOptions): Promise<Written>;
  build(application?: string, options?: BuildOptions): Promise<ServiceImage[]>;
  bundle(application?: string, options?: BundleOptions): Promise<Bundle>;

  // Registries and archives
  push(application?: string, options?: PushOptions): Promise<Transferred>;
  pull(reference: string, options?: PullOptions): Promise<Transferred>;
  sign(reference: string, options: SignOptions): Promise<Signed>;
  /** Throws unless the bundle is signed by one of the keys. */
  verify(reference: string, options?: VerifyBundleOptions): Promise<Signed>;
  save(application: string | undefined, options: SaveOptions): Promise<Transferred>;
  load(file: string, options?: LoadArchiveOptions): Promise<Transferred>;

  // Installations
  readonly install: Deploying<string | undefined, InstallOptions>;
  readonly upgrade: Deploying<string, UpgradeOptions>;
  readonly rollback: Deploying<string, RollbackOptions & VerifyOptions>;
  diff(installation: string, options?: DiffOptions): Promise<Plan>;
  uninstall(installation: string, options?: UninstallOptions & VerifyOptions): Promise<Revision>;
  /** With no installation, it runs a stateless action of `options.application`. */
  invoke(installation: string | undefined, options: InvokeOptions): Promise<Invocation>;
  status(installation: string, options?: StatusOptions & VerifyOptions): Promise<InstallationStatus>;

  // Running services
  /** A command that fails is no error: see its `exitCode`. */
  exec(installation: string, service: string, command: readonly string[], options?: ExecOptions): Promise<ExecResult>;
  restart(installation: string, options?: RestartOptions & VerifyOptions): Promise<Revision>;

  // Records
  list(options?: ListOptions): Promise<Summary[]>;
  history(installation: string, options?: HistoryOptions): Promise<HistoryEntry[]>;
  logs(installation: string, options?: LogsOptions): Promise<Log>;
  /** What these services have printed, or with an empty list, all. Leaving the loop, or aborting the signal, ends it. */
  logs(
    installation: string,
    services: readonly string[],
    options?: ServiceLogsOptions & VerifyOptions,
  ): AsyncIterable<LogLine>;
  /** A secret output has no value in this list. Ask for it by name. */
  outputs(installation: string): Promise<ShownOutput[]>;
  outputs(installation: string, name: string): Promise<ShownOutput>;
  readonly store: {
    key(): Promise<string>;
    /** Gives the installations whose records were moved. */
    move(installation: string | undefined, options: MoveOptions & VerifyOptions): Promise<string[]>;
    use(store: string, options?: UseStoreOptions): Promise<void>;
  };

  version(): Promise<AppVersion>;
}
