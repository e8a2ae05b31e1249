import { StowageError } from '../../src/base/errors.ts';
import { engineMessage } from '../../src/clients/docker/engine.ts';
import { NODE_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import { isJob } from '../../src/compose/translate/swarm/scheduling.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import type { DeployedService } from '../orchestrator.ts';
import { mayLeaveData, noNodeFor, noRoomBeside, SCALED_TO_0, SKIPPED } from '../restart-refusals.ts';
import { type LiveService, stackServices } from './api.ts';
import { needsHome, nodeName } from './homes.ts';
import { preparePostStart, runPreStop } from './hooks.ts';
import { withPresentImage } from './images.ts';
import { isSkipped } from './jobs.ts';
import { keyOf, type Swarm } from './manager.ts';
import { ownerOf } from './owner.ts';
import { occupancyReader, openNodes, whyNoRoomToSurge, whyUnplaceable } from './room.ts';
import { forceUpdate } from './services.ts';
import { readSnapshot } from './snapshot.ts';
import { readManagerVolumes } from './volumes.ts';

export async function deployedServices(swarm: Swarm): Promise<DeployedService[]> {
  const services = (await stackServices(swarm)).sort((a, b) => a.Spec.Name.localeCompare(b.Spec.Name));
  return services.map((service) => {
    const { Spec } = service;
    const count = Spec.Mode.Replicated?.Replicas ?? Spec.Mode.ReplicatedJob?.TotalCompletions;
    return {
      key: keyOf(swarm, Spec),
      name: Spec.Name,
      owner: ownerOf(Spec),
      idle: isSkipped(Spec) ? SKIPPED : count === 0 ? SCALED_TO_0 : undefined,
      prepareRestart: () => prepareRestart(swarm, service),
    };
  });
}

/** The live spec has the constraint that keeps it with its data, and the update settings that Swarm goes by. */
async function prepareRestart(swarm: Swarm, { ID, Spec }: LiveService) {
  await checkRestart(swarm, Spec);
  const spec = await withPresentImage(swarm, Spec);
  return async () => {
    const postStart = await preparePostStart(swarm, Spec);
    await runPreStop(swarm, Spec);
    await forceUpdate(swarm, ID, spec).catch((cause: unknown) => {
      throw new StowageError(`cannot restart ${keyOf(swarm, Spec)}: ${engineMessage(cause)}`, { cause });
    });
    await postStart();
  };
}

async function checkRestart(swarm: Swarm, spec: ServiceSpec): Promise<void> {
  const key = keyOf(swarm, spec);
  const [unplaceable, home] = [whyUnplaceable(spec, swarm.nodes), spec.Labels[NODE_LABEL]];
  if (unplaceable) throw noNodeFor(key, home ? `its data, which is on ${nodeName(swarm, home).name}` : unplaceable);
  const mayMove = !ownerOf(spec) && openNodes(spec, swarm.nodes).length > 1;
  if (mayMove && needsHome(spec, await readManagerVolumes(swarm))) throw mayLeaveData(swarm.stack, key);
  if (spec.UpdateConfig?.Order !== 'start-first' || isJob(spec)) return;
  const crowded = whyNoRoomToSurge(spec, await occupancyReader(swarm, await readSnapshot(swarm))());
  if (crowded) throw noRoomBeside(key, crowded);
}
