// The parts of the Engine API's objects that a Compose file can set. Durations are in nanoseconds.

export type Labels = Readonly<Record<string, string>>;

export interface Driver {
  readonly Name?: string;
  readonly Options?: Labels;
}

export interface ServiceSpec {
  readonly Name: string;
  readonly Labels: Labels;
  readonly TaskTemplate: TaskSpec;
  readonly Mode: ServiceMode;
  readonly UpdateConfig?: UpdateConfig;
  readonly RollbackConfig?: UpdateConfig;
  readonly EndpointSpec?: { readonly Mode?: string; readonly Ports?: readonly PortConfig[] };
}

export interface ServiceMode {
  readonly Replicated?: { readonly Replicas: number };
  readonly Global?: object;
  readonly ReplicatedJob?: { readonly MaxConcurrent: number; readonly TotalCompletions: number };
  readonly GlobalJob?: object;
}

export interface UpdateConfig {
  readonly Parallelism: number;
  readonly Delay?: number;
  readonly FailureAction?: string;
  readonly Monitor?: number;
  readonly MaxFailureRatio?: number;
  readonly Order?: string;
}

export interface PortConfig {
  readonly Name?: string;
  readonly Protocol: string;
  readonly TargetPort: number;
  readonly PublishedPort?: number;
  readonly PublishMode: string;
}

export interface TaskSpec {
  readonly ContainerSpec: ContainerSpec;
  readonly Resources?: { readonly Limits?: Resources; readonly Reservations?: Resources };
  readonly RestartPolicy?: RestartPolicy;
  readonly Placement?: Placement;
  readonly Networks?: readonly NetworkAttachment[];
  readonly LogDriver?: Driver;
  readonly ForceUpdate?: number;
}

export interface Resources {
  readonly NanoCPUs?: number;
  readonly MemoryBytes?: number;
  readonly Pids?: number;
  readonly GenericResources?: readonly { readonly DiscreteResourceSpec: { Kind?: string; Value?: number } }[];
}

export interface RestartPolicy {
  readonly Condition?: string;
  readonly Delay?: number;
  readonly MaxAttempts?: number;
  readonly Window?: number;
}

export interface Placement {
  readonly Constraints?: readonly string[];
  readonly Preferences?: readonly { readonly Spread: { readonly SpreadDescriptor?: string } }[];
  readonly MaxReplicas?: number;
  readonly Platforms?: readonly Platform[];
}

export interface Platform {
  readonly Architecture?: string;
  readonly OS?: string;
}

export interface NetworkAttachment {
  /** A name in what is sent to the engine, and an ID in what it answers. */
  readonly Target: string;
  readonly Aliases?: readonly string[];
  readonly DriverOpts?: Labels;
}

export interface ContainerSpec {
  readonly Image: string;
  readonly Labels?: Labels;
  readonly Command?: readonly string[];
  readonly Args?: readonly string[];
  readonly Hostname?: string;
  readonly Env?: readonly string[];
  readonly Dir?: string;
  readonly User?: string;
  readonly Groups?: readonly string[];
  readonly Privileges?: Privileges;
  readonly Init?: boolean;
  readonly StopSignal?: string;
  readonly StopGracePeriod?: number;
  readonly TTY?: boolean;
  readonly OpenStdin?: boolean;
  readonly ReadOnly?: boolean;
  readonly Mounts?: readonly Mount[];
  readonly Healthcheck?: Healthcheck;
  readonly Hosts?: readonly string[];
  readonly DNSConfig?: Readonly<Partial<Record<'Nameservers' | 'Search' | 'Options', readonly string[]>>>;
  readonly Secrets?: readonly SecretReference[];
  readonly Configs?: readonly ConfigReference[];
  readonly Isolation?: string;
  readonly Sysctls?: Labels;
  readonly CapabilityAdd?: readonly string[];
  readonly CapabilityDrop?: readonly string[];
  readonly Ulimits?: readonly { readonly Name: string; readonly Soft: number; readonly Hard: number }[];
  readonly OomScoreAdj?: number;
}

export interface Privileges {
  readonly CredentialSpec?: CredentialSpec | null;
  readonly NoNewPrivileges?: boolean;
  readonly Seccomp?: { readonly Mode: 'default' | 'unconfined' };
  readonly AppArmor?: { readonly Mode: 'default' | 'disabled' };
  readonly SELinuxContext?: { readonly Disable?: boolean } & Partial<
    Record<'User' | 'Role' | 'Type' | 'Level', string>
  >;
}

export interface CredentialSpec {
  /** A config's name here, its ID in the engine. */
  readonly Config?: string;
  readonly File?: string;
  readonly Registry?: string;
}

export interface Healthcheck {
  readonly Test?: readonly string[];
  readonly Interval?: number;
  readonly Timeout?: number;
  readonly StartPeriod?: number;
  readonly StartInterval?: number;
  readonly Retries?: number;
}

export interface Mount {
  readonly Type: string;
  readonly Source?: string;
  readonly Target: string;
  readonly ReadOnly?: boolean;
  readonly BindOptions?: { readonly Propagation?: string };
  readonly TmpfsOptions?: {
    readonly SizeBytes?: number;
    readonly Mode?: number;
    readonly Options?: readonly string[][];
  };
  readonly VolumeOptions?: {
    readonly NoCopy?: boolean;
    readonly Subpath?: string;
    readonly Labels?: Labels;
    readonly DriverConfig?: Driver;
  };
}

export interface FileTarget {
  readonly Name: string;
  readonly UID: string;
  readonly GID: string;
  readonly Mode: number;
}

export interface SecretReference {
  readonly SecretName: string;
  readonly SecretID?: string;
  readonly File: FileTarget;
}

export interface ConfigReference {
  readonly ConfigName: string;
  readonly ConfigID?: string;
  readonly File?: FileTarget;
  readonly Runtime?: object;
}

export type FileKind = 'config' | 'secret';

/** A config or a secret. */
export interface FileSpec {
  readonly Name: string;
  readonly Labels: Labels;
  /** In base64. The engine never gives back a secret's. */
  readonly Data?: string;
  readonly Driver?: Driver;
  readonly Templating?: Driver;
}

export interface NetworkSpec {
  readonly Name: string;
  readonly Labels: Labels;
  readonly Driver: string;
  readonly Scope: string;
  readonly Options?: Labels | null;
  readonly Internal?: boolean;
  readonly Attachable?: boolean;
  readonly EnableIPv6?: boolean;
  readonly IPAM?: {
    readonly Driver?: string;
    readonly Options?: Labels | null;
    readonly Config?: readonly AddressPool[] | null;
  };
}

export interface AddressPool {
  readonly Subnet?: string;
  readonly IPRange?: string;
  readonly Gateway?: string;
}
