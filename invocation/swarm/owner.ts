import { OWNER_LABELS } from '../../src/compose/translate/swarm/labels.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import type { Owner } from '../ownership.ts';
import type { Snapshot } from './snapshot.ts';

/** Nothing for a service that `docker stack deploy` or Stowage 0.1 has made. */
export function ownerOf({ Labels }: ServiceSpec): Owner | undefined {
  const application = Labels[OWNER_LABELS.application];
  return application ? { application, id: Labels[OWNER_LABELS.id], store: Labels[OWNER_LABELS.store] } : undefined;
}

export const ownersIn = ({ own }: Snapshot): Owner[] => own.service.flatMap(({ Spec }) => ownerOf(Spec) ?? []);

/** The labels are the service's, not its tasks', so they restart nothing. */
export function withOwner(spec: ServiceSpec, owner: Owner | undefined): ServiceSpec {
  const labels = (['application', 'id', 'store'] as const).flatMap((part) =>
    owner?.[part] ? [[OWNER_LABELS[part], owner[part]]] : [],
  );
  return { ...spec, Labels: { ...spec.Labels, ...Object.fromEntries(labels) } };
}
