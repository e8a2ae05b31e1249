import type { RegistryAuth } from '../../src/compose/images/registry-auth.ts';
import type { FileKind, FileSpec, NetworkSpec, ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import type { DataRecord } from '../data/record.ts';
import type { Difference, Plan, Resource, Update } from '../plan.ts';
import type { LiveNetwork, LiveService, Stored } from './api.ts';
import type { Site } from './sites.ts';
import type { Snapshot } from './snapshot.ts';
import { fileState, serviceState } from './state.ts';

export type Live = Resource & { readonly id: string } & (
    | { readonly kind: 'service'; readonly object: LiveService }
    | { readonly kind: 'network'; readonly object: LiveNetwork }
    | { readonly kind: FileKind; readonly object: Stored<FileSpec> }
    | { readonly kind: 'volume' }
  );

export type Wanted = Resource &
  (
    | {
        readonly kind: 'service';
        readonly spec: ServiceSpec;
        readonly login?: RegistryAuth;
        /** For a reason that the spec does not show: its tag is another image now, or it is a job that has failed. */
        readonly mustRestart?: boolean;
      }
    | { readonly kind: 'network'; readonly spec: NetworkSpec }
    | { readonly kind: FileKind; readonly spec: FileSpec }
  );

export interface SwarmPlan extends Plan<Live, Wanted> {
  readonly isUninstall: boolean;
  readonly removesVolumes?: boolean;
  /** The swarm as it was when the plan was made. */
  readonly snapshot: Snapshot;
  /** Where the installation's data is afterwards. */
  readonly record: DataRecord;
  /** By the name of the service. */
  readonly sites?: ReadonlyMap<string, Site>;
}

/** Swarm keeps a task whose node suits a new placement too. */
export function restartsTasks({ wanted, differences }: Update<Live, Wanted>): boolean {
  if (wanted.kind !== 'service') return false;
  const isOfTasks = ([part, inner]: Difference['path']) =>
    part === 'EndpointSpec' || (part === 'TaskTemplate' && inner !== 'Placement');
  return wanted.mustRestart === true || differences.some(({ path }) => isOfTasks(path));
}

/** A network cannot be updated, so a plan sees no more of it than its name. */
export const NETWORK_STATE = {};

export function liveResources({ own, networkNames }: Snapshot): Live[] {
  const services = own.service.map((object): Live => {
    const state = serviceState(object.Spec, networkNames);
    return { kind: 'service', name: object.Spec.Name, id: object.ID, state, object };
  });
  const networks = own.network.map((object): Live => {
    return { kind: 'network', name: object.Name, id: object.Id, state: NETWORK_STATE, object };
  });
  const files = (['config', 'secret'] as const).flatMap((kind) =>
    own[kind].map(
      (object): Live => ({ kind, name: object.Spec.Name, id: object.ID, state: fileState(object.Spec), object }),
    ),
  );
  return [...services, ...networks, ...files];
}
