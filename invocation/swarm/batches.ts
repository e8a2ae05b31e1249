import { portsClash } from '../../src/compose/translate/swarm/ports.ts';
import type { ServiceSpec, TaskSpec } from '../../src/compose/translate/swarm/spec.ts';
import { mapBounded } from '../collections.ts';
import { compare } from '../plan.ts';
import type { Swarm } from './manager.ts';
import { removeService } from './removal.ts';
import type { Live, SwarmPlan, Wanted } from './resources.ts';
import { createService, type FileIds, updateService, withFileIds } from './services.ts';
import { serviceState } from './state.ts';
import { each, failure, only } from './steps.ts';

type ServiceUpdate = LiveOf<'service'> & { readonly wanted: Extract<Wanted, { kind: 'service' }> };
type LiveOf<Kind> = Extract<Live, { kind: Kind }>;

/**
 * Gives a function that changes one batch of services, those for which `isDue` holds. Dropped services go in the first.
 */
export function serviceStarter(swarm: Swarm, plan: SwarmPlan, ids: FileIds, dropped: readonly LiveOf<'service'>[]) {
  let removes = only('service', plan.removes);
  let updates = plan.updates.flatMap(({ live, wanted }) =>
    live.kind === 'service' && wanted.kind === 'service' ? [{ ...live, wanted }] : [],
  );
  return async (isDue: (name: string) => boolean) => {
    const going = removes.filter((live) => dropped.includes(live) || isDue(live.name));
    removes = removes.filter((live) => !going.includes(live));
    await each(swarm, 'remove', going, ({ object }) => removeService(swarm, object));

    const due = updates.filter(({ name }) => isDue(name));
    const creates = only('service', plan.creates).filter(({ name }) => isDue(name));
    await releasePorts(
      swarm,
      updates,
      due,
      creates.map(({ spec }) => spec),
    );
    updates = updates.filter(({ name }) => !isDue(name));
    await updateServices(swarm, plan, due, ids);
    await each(swarm, 'create', creates, ({ spec, login }) => createService(swarm, withFileIds(spec, ids), login));
  };
}

/** Two services that swap ports would wait for each other for ever, so they release them first. */
function releasePorts(swarm: Swarm, holders: ServiceUpdate[], due: ServiceUpdate[], fresh: ServiceSpec[]) {
  const portsOf = (spec: ServiceSpec) => spec.EndpointSpec?.Ports ?? [];
  return mapBounded(holders, async (holder) => {
    const rivals = due.flatMap((other) => (other === holder ? [] : [other.wanted.spec]));
    // A service of this batch is updated, and so frees its old ports, before new services are created.
    const claimed = [...rivals, ...(due.includes(holder) ? [] : fresh)].flatMap(portsOf);
    const held = portsOf(holder.object.Spec);
    const Ports = held.filter((port) => !claimed.some((claim) => portsClash(port, claim)));
    if (Ports.length === held.length) return;
    const release = (spec: ServiceSpec) => ({ ...spec, EndpointSpec: { ...spec.EndpointSpec, Ports } });
    await updateService(swarm, holder.object, release).catch(failure('update', holder));
  });
}

async function updateServices(swarm: Swarm, plan: SwarmPlan, updates: ServiceUpdate[], ids: FileIds): Promise<void> {
  await each(swarm, 'update', updates, ({ object, wanted }) => {
    const spec = withFileIds(wanted.spec, ids);
    const stateOf = (TaskTemplate: TaskSpec) => serviceState({ ...spec, TaskTemplate }, plan.snapshot.networkNames);
    const change = ({ TaskTemplate: live }: ServiceSpec) => {
      // Swarm restarts tasks for any difference in their template, even in the order of a list.
      const keepsTasks = compare(stateOf(live), stateOf(spec.TaskTemplate)).length === 0;
      return { ...spec, TaskTemplate: keepsTasks ? live : { ...spec.TaskTemplate, ForceUpdate: live.ForceUpdate } };
    };
    return updateService(swarm, object, change, wanted.login);
  });
}
