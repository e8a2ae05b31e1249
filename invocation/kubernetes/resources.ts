import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import type { Plan, Resource } from '../plan.ts';
import type { LiveObject, Named } from './site.ts';
import { stateOf } from './state.ts';

export type Live = Resource & Named & { readonly object: LiveObject };
export type Wanted = Resource & Named & Defined;

/** An object that has to be replaced is among both the removes and the creates. */
export interface KubernetesPlan extends Plan<Live, Wanted> {
  readonly isUninstall: boolean;
  /** Claims that nothing uses afterwards, and that stay for their data. */
  readonly keptClaims: readonly Live[];
  /** Set if the namespace is missing, since the server checks no object until it exists. */
  readonly checkInNewNamespace?: () => Promise<unknown>;
}

export function liveResource(object: LiveObject): Live {
  return { kind: object.kind, name: object.metadata.name, state: stateOf(object), object };
}

export function wantedResource(defined: Defined, outcome = defined.object): Wanted {
  return { ...defined, kind: outcome.kind, name: outcome.metadata.name, state: stateOf(outcome) };
}
