import type { Warn } from '../src/base/errors.ts';
import type { DockerContext } from '../src/clients/docker/context.ts';
import type { RegistryAuth } from '../src/compose/images/registry-auth.ts';
import type { Project } from '../src/compose/model.ts';
import type { ResolveImage } from '../src/package/installer/contract.ts';
import type { ServiceImages } from '../src/package/installer/reports.ts';
import type { Address } from './addresses.ts';
import type { Health } from './health.ts';
import type { LogReader } from './logs/source.ts';
import type { Claimant, Owner } from './ownership.ts';
import type { Plan } from './plan.ts';
import type { Change } from './preview/change.ts';

/** An application with its parameters filled in, and what it needs from outside its Compose file. */
export interface RenderedApp {
  readonly application: { readonly name: string; readonly version: string };
  readonly project: Project;
  /** An attachment, by its path from the root of the package. Nothing for a folder or a missing file. */
  readFile(path: string): Buffer | undefined;
  /** A Compose secret given at install time. It wins over an attachment. */
  suppliedSecret(name: string): Buffer | undefined;
  /** What the nodes may pull this image with. */
  registryAuth(image: string): RegistryAuth | undefined;
}

/** What the user has decided for one install or upgrade, besides its values. Each has a safe default. */
export interface DeployChoices {
  readonly claimant?: Claimant;
  readonly resolveImage?: ResolveImage;
  /** Absent if ports for 127.0.0.1 are open only where they are already. */
  readonly publishLoopback?: boolean;
  /** The volumes and folders whose data is given up if their services cannot reach it. */
  readonly startAfresh?: readonly string[];
  /** Set in a rollback: what ran in the revision that it restores. */
  readonly restoredImages?: ServiceImages;
  /** The keys of the one-shot services that are put in place without running. */
  readonly skippedJobs?: ReadonlySet<string>;
  /** The keys of those that have failed for good, and run again even if they have not changed. */
  readonly failedJobs?: ReadonlySet<string>;
  readonly isPreview?: boolean;
}

export interface ServiceStatus {
  readonly id: string;
  readonly name: string;
  readonly mode: 'replicated' | 'global' | 'replicated job' | 'global job' | 'scheduled';
  readonly running: number;
  readonly desired: number;
  readonly job?: { readonly completed: number; readonly total: number };
  readonly maxPerNode?: number;
  /** A cron expression. */
  readonly schedule?: string;
  /** Set if the service is autoscaled: the fewest replicas that it may have. */
  readonly fewest?: number;
  readonly image: string;
  readonly ports: readonly PublishedPort[];
  readonly owner?: Owner;
  /** A rollback has put this job back without running it. */
  readonly isSkipped?: boolean;
}

export interface PublishedPort {
  /** The address of a load balancer. Without one, the port is on the nodes. */
  readonly address?: string;
  readonly published: number;
  readonly target: number;
  readonly protocol: string;
}

/** The installed version, if it is known. It may be worked out while the cluster is read. */
export type Installed = Project | undefined | Promise<Project | undefined>;

export interface RemovalOptions {
  /** Whether the volumes go too, with their data. */
  readonly volumes?: boolean;
  readonly claimant?: Claimant | Promise<Claimant | undefined>;
}

/** Makes the plan's changes to the services of these names. */
export type StartServices = (names: ReadonlySet<string>) => Promise<void>;

/**
 * Decides when each service is started, by calling `start`. Dropped services go once it has returned, so if it throws
 * the old version stays. `makeRoom` removes those that reserve resources at once.
 */
export type Scheduler = (start: StartServices, makeRoom: () => Promise<void>) => Promise<void>;

/** Reads the health of every service, once for each call. */
export type Watch = () => Promise<Health[]>;

/** A service as it is on the cluster, which after a failed upgrade may differ from the package. */
export interface DeployedService {
  /** In the Compose file. */
  readonly key: string;
  /** In `status` and `watch`. */
  readonly name: string;
  readonly owner?: Owner;
  /** Why it has no containers to restart, such as "is scaled to 0". */
  readonly idle?: string;
  /** Throws if a restart could not land. Otherwise gives the function that begins one. */
  prepareRestart(installed?: Project): Promise<() => Promise<void>>;
}

/** One installation on one cluster. */
export interface Orchestrator<OwnPlan extends Plan = Plan> {
  /** Checks all that can be checked and writes nothing. */
  plan(wanted: RenderedApp, choices?: DeployChoices): Promise<OwnPlan>;
  /** Plans the removal of all that is live, except what the installed version, if it is known, calls external. */
  planRemoval(installed: Installed, options?: RemovalOptions): Promise<OwnPlan>;
  /** Carries out a plan of this orchestrator, printing each step, or that there is nothing to do. */
  apply(plan: OwnPlan, schedule?: Scheduler): Promise<void>;
  /** With `isQuiet`, it does not warn of what the user may not read. */
  watch(options?: { readonly isQuiet?: boolean }): Watch;
  /** What the services of a plan have turned out to run, where only the nodes could tell. */
  learnImages?(plan: OwnPlan): Promise<ServiceImages>;
  /** What a Compose service is called in `status` and `watch`. */
  serviceName(key: string): string;
  /** The project with the services that it takes to run it here. */
  expand(project: Project): Project;
  /** Sorted by name. */
  status(): Promise<ServiceStatus[]>;
  services(): Promise<DeployedService[]>;
  /** For the services whose keys `isChosen` holds for. */
  logs(isChosen: (key: string) => boolean): Promise<LogReader>;
  /** Where the services can be reached from outside the cluster. */
  addresses(): Promise<Address[]>;
}

/** The credentials of an operation that can lead to a cluster. */
interface Access {
  readonly context: DockerContext;
  readonly kubeconfig?: Buffer;
}

export interface OrchestratorOptions {
  readonly installation: string;
  print(line: string): void;
  readonly warn: Warn;
}

/** What the target.ts of each orchestrator's folder exports. */
export interface TargetModule {
  open(access: Access, options: OrchestratorOptions): Promise<Orchestrator>;
  /** What a first install would create, worked out without a cluster. */
  previewInstall(wanted: RenderedApp, installation: string): Change[];
}

/** For `previewInstall`: a client that sends no cluster's credential sends no secrets either, and that is no error. */
export const PLACEHOLDER_SECRETS = { suppliedSecret: () => Buffer.from('unknown'), salt: 'none' };
