import type { Metadata } from '../../src/clients/kubernetes/client.ts';
import type { Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import type { Container, PodVolume } from '../../src/compose/translate/kubernetes/pod-spec.ts';
import type { LiveObject } from './live.ts';

// The parts of the API's objects that say how a workload is doing.

export interface Condition {
  readonly type: string;
  readonly status: string;
  readonly reason?: string;
  readonly message?: string;
}

export const holds = (conditions: readonly Condition[] | undefined, type: string, status = 'True') =>
  conditions?.find((each) => each.type === type && each.status === status);

type Count = 'observedGeneration' | 'replicas' | 'updatedReplicas' | 'updatedNumberScheduled' | 'failed';

export type WatchedWorkload = LiveObject &
  Workload & {
    readonly metadata: { readonly generation?: number };
    readonly spec: { readonly paused?: boolean };
    readonly status?: Readonly<Partial<Record<Count, number>>> & {
      readonly conditions?: readonly Condition[];
      readonly updateRevision?: string;
    };
  };

export interface Owned {
  readonly metadata: Omit<Metadata, 'ownerReferences'> & {
    readonly creationTimestamp: string;
    readonly ownerReferences?: readonly { readonly uid: string }[];
  };
}

export const ownerOf = ({ metadata }: Owned) => metadata.ownerReferences?.[0]?.uid;

export interface Termination {
  readonly exitCode: number;
  readonly reason?: string;
  readonly message?: string;
  readonly startedAt: string;
  readonly finishedAt: string;
}

export interface ContainerStatus {
  readonly name: string;
  readonly ready: boolean;
  /** Whether its startup probe has passed. */
  readonly started?: boolean;
  readonly restartCount: number;
  readonly imageID?: string;
  readonly state?: {
    readonly waiting?: { readonly reason?: string; readonly message?: string };
    readonly running?: { readonly startedAt: string };
    readonly terminated?: Termination;
  };
  readonly lastState?: { readonly terminated?: Termination };
}

export interface Pod extends Owned {
  readonly spec: {
    readonly nodeName?: string;
    readonly restartPolicy?: string;
    readonly containers: readonly Container[];
    readonly volumes?: readonly PodVolume[];
  };
  readonly status?: {
    readonly phase?: string;
    readonly message?: string;
    readonly conditions?: readonly Condition[];
    readonly initContainerStatuses?: readonly ContainerStatus[];
    readonly containerStatuses?: readonly ContainerStatus[];
  };
}

export interface ClusterEvent {
  readonly involvedObject: { readonly uid?: string; readonly fieldPath?: string };
  readonly reason?: string;
  readonly message?: string;
  readonly count?: number;
}
