// The parts of a pod that a Compose file can set. All are in Kubernetes 1.20 and in current releases.

export type Strings = Readonly<Record<string, string>>;

export interface LabelSelector {
  readonly matchLabels: Strings;
}

export interface PodTemplate {
  readonly metadata: { readonly labels: Strings; readonly annotations?: Strings };
  readonly spec: PodSpec;
}

export interface PodSpec {
  readonly initContainers?: readonly Container[];
  readonly containers: readonly Container[];
  readonly volumes?: readonly PodVolume[];
  readonly restartPolicy?: 'Never' | 'OnFailure';
  readonly terminationGracePeriodSeconds: number;
  readonly enableServiceLinks: false;
  readonly automountServiceAccountToken: boolean;
  readonly serviceAccountName?: string;
  readonly imagePullSecrets?: readonly { readonly name: string }[];
  readonly hostname?: string;
  readonly hostAliases?: readonly { readonly ip: string; readonly hostnames: readonly string[] }[];
  readonly hostNetwork?: true;
  readonly hostPID?: true;
  readonly hostIPC?: true;
  readonly shareProcessNamespace?: true;
  readonly dnsPolicy?: 'ClusterFirstWithHostNet';
  readonly dnsConfig?: {
    readonly nameservers?: readonly string[];
    readonly searches?: readonly string[];
    readonly options?: readonly { readonly name: string; readonly value?: string }[];
  };
  readonly securityContext?: {
    readonly fsGroup?: number;
    readonly fsGroupChangePolicy?: 'OnRootMismatch';
    readonly supplementalGroups?: readonly number[];
    readonly sysctls?: readonly { readonly name: string; readonly value: string }[];
  };
  readonly affinity?: Affinity;
  readonly nodeSelector?: Strings;
  readonly tolerations?: readonly Toleration[];
  readonly topologySpreadConstraints?: readonly {
    readonly maxSkew: number;
    readonly topologyKey: string;
    readonly whenUnsatisfiable: 'ScheduleAnyway';
    readonly labelSelector: LabelSelector;
  }[];
}

export interface Container {
  readonly name: string;
  readonly image: string;
  readonly imagePullPolicy: 'Always' | 'IfNotPresent' | 'Never';
  readonly command?: readonly string[];
  readonly args?: readonly string[];
  readonly workingDir?: string;
  readonly env?: readonly Variable[];
  readonly ports?: readonly ContainerPort[];
  readonly volumeMounts?: readonly VolumeMount[];
  readonly resources?: { readonly limits?: Strings; readonly requests?: Strings };
  readonly lifecycle?: Partial<
    Record<'postStart' | 'preStop', Pick<Probe, 'exec'> | { readonly sleep: { readonly seconds: number } }>
  >;
  readonly startupProbe?: Probe;
  readonly readinessProbe?: Probe;
  readonly livenessProbe?: Probe;
  readonly securityContext?: SecurityContext;
  readonly stdin?: true;
  readonly tty?: true;
}

interface Variable {
  readonly name: string;
  readonly value?: string;
  readonly valueFrom?: { readonly fieldRef: { readonly apiVersion: 'v1'; readonly fieldPath: string } };
}

export interface ContainerPort {
  readonly containerPort: number;
  readonly protocol: string;
  readonly hostPort?: number;
  readonly hostIP?: string;
}

export interface Probe {
  readonly exec: { readonly command: readonly string[] };
  readonly initialDelaySeconds?: number;
  readonly periodSeconds: number;
  readonly timeoutSeconds: number;
  readonly failureThreshold: number;
}

export interface SecurityContext {
  readonly runAsUser?: number;
  readonly runAsGroup?: number;
  readonly runAsNonRoot?: true;
  readonly privileged?: true;
  readonly allowPrivilegeEscalation?: false;
  readonly readOnlyRootFilesystem?: true;
  readonly capabilities?: { readonly add?: readonly string[]; readonly drop?: readonly string[] };
  readonly seccompProfile?: { readonly type: 'Unconfined' | 'RuntimeDefault' };
}

export interface VolumeMount {
  readonly name: string;
  readonly mountPath: string;
  readonly subPath?: string;
  readonly readOnly?: true;
  readonly mountPropagation?: 'HostToContainer' | 'Bidirectional';
}

interface FileItems {
  readonly items: readonly { readonly key: string; readonly path: string; readonly mode: number }[];
}

export interface PodVolume {
  readonly name: string;
  readonly emptyDir?: { readonly medium?: 'Memory'; readonly sizeLimit?: string };
  readonly hostPath?: { readonly path: string };
  readonly persistentVolumeClaim?: { readonly claimName: string };
  readonly configMap?: FileItems & { readonly name: string };
  readonly projected?: {
    readonly sources: readonly { readonly configMap: Partial<FileItems> & { readonly name: string } }[];
  };
  readonly secret?: FileItems & { readonly secretName: string };
}

export interface NodeRequirement {
  readonly key: string;
  readonly operator: 'In' | 'NotIn' | 'Exists' | 'DoesNotExist' | 'Gt' | 'Lt';
  readonly values?: readonly string[];
}

export interface Toleration {
  readonly key?: string;
  readonly operator?: 'Equal' | 'Exists';
  readonly value?: string;
  readonly effect?: string;
  readonly tolerationSeconds?: number;
}

interface PodRule {
  readonly requiredDuringSchedulingIgnoredDuringExecution?: readonly {
    readonly topologyKey: string;
    readonly labelSelector: LabelSelector;
  }[];
}

export interface Affinity {
  readonly nodeAffinity?: {
    readonly requiredDuringSchedulingIgnoredDuringExecution?: {
      readonly nodeSelectorTerms: readonly { readonly matchExpressions?: readonly NodeRequirement[] }[];
    };
  };
  readonly podAffinity?: PodRule;
  readonly podAntiAffinity?: PodRule;
}
