import type { LabelSelector, PodTemplate, Strings } from './pod-spec.ts';

// The parts of the API's objects that a Compose file can set. A field that is not set is absent, never undefined.

/** Every kind that a project can give, in the order in which to apply them. */
export const KINDS = [
  { kind: 'Secret', apiVersion: 'v1', plural: 'secrets' },
  { kind: 'ConfigMap', apiVersion: 'v1', plural: 'configmaps' },
  { kind: 'PersistentVolumeClaim', apiVersion: 'v1', plural: 'persistentvolumeclaims' },
  { kind: 'NetworkPolicy', apiVersion: 'networking.k8s.io/v1', plural: 'networkpolicies' },
  { kind: 'Service', apiVersion: 'v1', plural: 'services' },
  { kind: 'Deployment', apiVersion: 'apps/v1', plural: 'deployments' },
  { kind: 'DaemonSet', apiVersion: 'apps/v1', plural: 'daemonsets' },
  { kind: 'Job', apiVersion: 'batch/v1', plural: 'jobs' },
  { kind: 'StatefulSet', apiVersion: 'apps/v1', plural: 'statefulsets' },
  { kind: 'CronJob', apiVersion: 'batch/v1', plural: 'cronjobs' },
  { kind: 'HorizontalPodAutoscaler', apiVersion: 'autoscaling/v2', plural: 'horizontalpodautoscalers' },
  { kind: 'PodDisruptionBudget', apiVersion: 'policy/v1', plural: 'poddisruptionbudgets' },
  { kind: 'Ingress', apiVersion: 'networking.k8s.io/v1', plural: 'ingresses' },
] as const;

export type Kind = (typeof KINDS)[number]['kind'];

export interface Metadata {
  readonly name: string;
  readonly labels?: Strings;
  readonly annotations?: Strings;
}

interface Of<K extends Kind> {
  readonly apiVersion: string;
  readonly kind: K;
  readonly metadata: Metadata;
}

export type KubernetesObject =
  | Secret
  | ConfigMap
  | PersistentVolumeClaim
  | NetworkPolicy
  | Service
  | Workload
  | HorizontalPodAutoscaler
  | PodDisruptionBudget
  | Ingress;
export type Workload = Deployment | DaemonSet | Job | StatefulSet | CronJob;

export interface Secret extends Of<'Secret'> {
  readonly type: 'Opaque' | 'kubernetes.io/dockerconfigjson';
  /** In base64. */
  readonly data: Strings;
}

export interface ConfigMap extends Of<'ConfigMap'> {
  readonly data?: Strings;
  /** In base64. */
  readonly binaryData?: Strings;
}

export interface PersistentVolumeClaim extends Of<'PersistentVolumeClaim'> {
  readonly spec: {
    readonly accessModes: readonly string[];
    readonly storageClassName?: string;
    /** Set by the server, once the claim is bound. */
    readonly volumeName?: string;
    readonly resources: { readonly requests: { readonly storage: string } };
  };
}

export interface Service extends Of<'Service'> {
  readonly spec: {
    readonly type?: 'ClusterIP' | 'NodePort' | 'LoadBalancer';
    readonly clusterIP?: 'None';
    readonly externalTrafficPolicy?: 'Cluster' | 'Local';
    readonly selector: Strings;
    readonly ports?: readonly ServicePort[];
    readonly publishNotReadyAddresses?: true;
  };
}

export interface ServicePort {
  readonly name: string;
  readonly protocol: string;
  readonly appProtocol?: string;
  readonly port: number;
  readonly targetPort: number;
  readonly nodePort?: number;
}

export interface PodSelector {
  readonly matchLabels?: Strings;
  readonly matchExpressions?: readonly {
    readonly key: string;
    readonly operator: 'In' | 'NotIn';
    readonly values: readonly string[];
  }[];
}

export interface PolicyPeer {
  readonly podSelector: PodSelector;
  /** Without it, only pods of the policy's own namespace count. */
  readonly namespaceSelector?: PodSelector;
}

interface PolicyRule {
  readonly from?: readonly PolicyPeer[];
  readonly to?: readonly PolicyPeer[];
  readonly ports?: readonly { readonly protocol: string; readonly port: number }[];
}

export interface NetworkPolicy extends Of<'NetworkPolicy'> {
  readonly spec: {
    readonly podSelector: PodSelector;
    readonly policyTypes: readonly ('Ingress' | 'Egress')[];
    readonly ingress?: readonly PolicyRule[];
    readonly egress?: readonly PolicyRule[];
  };
}

export interface Strategy {
  readonly type: 'Recreate' | 'RollingUpdate';
  readonly rollingUpdate?: { readonly maxSurge?: number | string; readonly maxUnavailable: number | string };
}

interface LongRunning {
  readonly selector: LabelSelector;
  readonly minReadySeconds?: number;
  readonly template: PodTemplate;
}

export interface Deployment extends Of<'Deployment'> {
  readonly spec: LongRunning & {
    /** Absent where the file sets none, which leaves the count to an autoscaler. The server then starts with 1. */
    readonly replicas?: number;
    readonly strategy: Strategy;
    readonly progressDeadlineSeconds?: number;
  };
}

export interface DaemonSet extends Of<'DaemonSet'> {
  readonly spec: LongRunning & { readonly updateStrategy: Strategy };
}

export interface Job extends Of<'Job'> {
  readonly spec: {
    readonly completions: number;
    readonly parallelism: number;
    readonly backoffLimit?: number;
    readonly template: PodTemplate;
  };
}

export type ClaimTemplate = Pick<PersistentVolumeClaim, 'metadata' | 'spec'>;

export interface StatefulSet extends Of<'StatefulSet'> {
  readonly spec: LongRunning & {
    readonly replicas?: number;
    readonly serviceName: string;
    readonly podManagementPolicy: 'Parallel' | 'OrderedReady';
    readonly updateStrategy: Pick<Strategy, 'type'>;
    /** Each stands for the pod's volume of its name. */
    readonly volumeClaimTemplates?: readonly ClaimTemplate[];
  };
}

export interface CronJob extends Of<'CronJob'> {
  readonly spec: {
    readonly schedule: string;
    readonly timeZone?: string;
    readonly concurrencyPolicy: 'Allow' | 'Forbid' | 'Replace';
    readonly suspend: boolean;
    readonly jobTemplate: Pick<Job, 'spec'>;
  };
}

export interface HorizontalPodAutoscaler extends Of<'HorizontalPodAutoscaler'> {
  readonly spec: {
    readonly scaleTargetRef: { readonly apiVersion: string; readonly kind: string; readonly name: string };
    readonly minReplicas: number;
    readonly maxReplicas: number;
    readonly metrics: readonly {
      readonly type: 'Resource';
      readonly resource: {
        readonly name: string;
        readonly target: { readonly type: 'Utilization'; readonly averageUtilization: number };
      };
    }[];
  };
}

export interface PodDisruptionBudget extends Of<'PodDisruptionBudget'> {
  readonly spec: {
    readonly selector: LabelSelector;
    readonly minAvailable?: number | string;
    readonly maxUnavailable?: number | string;
  };
}

export interface Ingress extends Of<'Ingress'> {
  readonly spec: {
    readonly ingressClassName?: string;
    readonly tls?: readonly { readonly hosts?: readonly string[]; readonly secretName?: string }[];
    /** A rule with no host is for every host. */
    readonly rules: readonly { readonly host?: string; readonly http: { readonly paths: readonly IngressPath[] } }[];
  };
}

interface IngressPath {
  readonly path: string;
  readonly pathType: 'Prefix';
  readonly backend: { readonly service: { readonly name: string; readonly port: { readonly number: number } } };
}
