import { portsClash } from '../../src/compose/translate/swarm/ports.ts';
import type { ServiceSpec, TaskSpec } from '../../src/compose/translate/swarm/spec.ts';
import { mapBounded } from '../collections.ts';
import { compare } from '../plan.ts';
import { preparePostStart, runPreStop } from './hooks.ts';
import type { Swarm } from './manager.ts';
import { awaitTasks, removeService } from './removal.ts';
import { type Live, restartsTasks, type SwarmPlan, type Wanted } from './resources.ts';
import { portName, reservesResources } from './room.ts';
import { createService, type FileIds, updateService, withFileIds } from './services.ts';
import { serviceState } from './state.ts';
import { each, failure, only } from './steps.ts';
import { writtenData } from './volumes.ts';

type ServiceUpdate = LiveOf<'service'> & {
  readonly wanted: Extract<Wanted, { kind: 'service' }>;
  readonly restarts: boolean;
};
type LiveOf<Kind> = Extract<Live, { kind: Kind }>;

/** Changes a plan's services, in as many batches as the caller likes. */
export function serviceChanger(swarm: Swarm, plan: SwarmPlan, ids: FileIds) {
  const created = new Set(only('service', plan.creates).map(({ name }) => name));
  let removes = only('service', plan.removes);
  let updates = plan.updates.flatMap((update): ServiceUpdate[] => {
    const { live, wanted } = update;
    return live.kind === 'service' && wanted.kind === 'service'
      ? [{ ...live, wanted, restarts: restartsTasks(update) }]
      : [];
  });
  const remove = async (shouldGo: (live: LiveOf<'service'>) => boolean) => {
    const going = removes.filter(shouldGo);
    removes = removes.filter((live) => !going.includes(live));
    await each(swarm, 'remove', going, async ({ object }) => {
      await runPreStop(swarm, object.Spec);
      await removeService(swarm, object);
    });
    // Their successors must not write to a volume while they still do.
    const writers = going.filter(({ object }) => successors.some((spec) => sharesData(object.Spec, spec)));
    await awaitTasks(
      swarm,
      writers.map(({ object }) => object),
    );
  };
  const successors = [...only('service', plan.creates), ...updates.map(({ wanted }) => wanted)].map(({ spec }) => spec);

  // On the node's own network, nothing says which ports a service listens on.
  const isOnHost = ({ TaskTemplate: { Networks = [] } }: ServiceSpec) =>
    Networks.some(({ Target }) => (plan.snapshot.networkNames.get(Target) ?? Target) === 'host');

  /** Changes the services for which `isDue` holds. A dropped service goes now only if it is in their way. */
  const start = async (isDue: (name: string) => boolean) => {
    const due = updates.filter(({ name }) => isDue(name));
    const creates = only('service', plan.creates).filter(({ name }) => isDue(name));
    const isInTheWay = (old: ServiceSpec) =>
      creates.some(({ spec }) => sharesData(old, spec) || sharesPort(old, spec) || (isOnHost(old) && isOnHost(spec))) ||
      due.some(
        ({ object, wanted: { spec } }) =>
          sharesPort(old, spec) || (sharesData(old, spec) && !sharesData(old, object.Spec)),
      );
    await remove(({ name, object }) => (created.has(name) ? isDue(name) : isInTheWay(object.Spec)));
    await releasePorts(
      swarm,
      updates,
      due,
      creates.map(({ spec }) => spec),
    );
    updates = updates.filter(({ name }) => !isDue(name));
    const specs = [...due.map(({ wanted }) => wanted), ...creates].map(({ spec }) => spec);
    const postStarts = await mapBounded(specs, (spec) => preparePostStart(swarm, spec));
    await updateServices(swarm, plan, due, ids);
    await each(swarm, 'create', creates, ({ spec, login }) => createService(swarm, withFileIds(spec, ids), login));
    await Promise.all(postStarts.map((run) => run()));
  };
  return {
    start,
    makeRoom: () => remove(({ name, object }) => !created.has(name) && reservesResources(object.Spec)),
    removeDropped: () => remove(({ name }) => !created.has(name)),
  };
}

/** Two ports in host mode do not clash in the swarm, but the nodes may be too few to hold both. */
function sharesPort(one: ServiceSpec, other: ServiceSpec): boolean {
  const namesOf = ({ EndpointSpec }: ServiceSpec) =>
    (EndpointSpec?.Ports ?? []).filter(({ PublishedPort }) => PublishedPort).map(portName);
  const held = new Set(namesOf(one));
  return namesOf(other).some((name) => held.has(name));
}

const sharesData = (one: ServiceSpec, other: ServiceSpec) =>
  writtenData(one).some((id) => writtenData(other).includes(id));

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
  await each(swarm, 'update', updates, async ({ object, wanted, restarts }) => {
    if (restarts) await runPreStop(swarm, object.Spec);
    const spec = withFileIds(wanted.spec, ids);
    const stateOf = (TaskTemplate: TaskSpec) => serviceState({ ...spec, TaskTemplate }, plan.snapshot.networkNames);
    const change = ({ TaskTemplate: live }: ServiceSpec) => {
      // Swarm restarts tasks for any difference in their template, even in the order of a list.
      const differences = compare(stateOf(live), stateOf(spec.TaskTemplate));
      if (wanted.mustRestart || differences.some(({ path }) => path[1] !== 'Placement')) {
        const ForceUpdate = (object.Spec.TaskTemplate.ForceUpdate ?? 0) + Number(wanted.mustRestart ?? false);
        return { ...spec, TaskTemplate: { ...spec.TaskTemplate, ForceUpdate } };
      }
      return {
        ...spec,
        TaskTemplate: differences.length > 0 ? { ...live, Placement: spec.TaskTemplate.Placement } : live,
      };
    };
    return updateService(swarm, object, change, wanted.login);
  });
}
