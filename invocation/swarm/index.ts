import { engineMessage } from '../../src/docker/engine.ts';
import { StowageError } from '../../src/errors.ts';
import type { Orchestrator } from '../orchestrator.ts';
import { applyPlan } from './apply.ts';
import { reachManager, type SwarmOptions } from './manager.ts';
import { planRemoval, planStack } from './planner.ts';
import type { SwarmPlan } from './resources.ts';
import { readStatus } from './status.ts';

/** An installation as a Swarm stack of the same name. Throws unless the engine is a manager. */
export async function openSwarm(options: SwarmOptions): Promise<Orchestrator<SwarmPlan>> {
  const explain = (cause: unknown): never => {
    if (cause instanceof StowageError) throw cause;
    throw new StowageError(`a call to the swarm at ${options.engine.host} failed: ${engineMessage(cause)}`, { cause });
  };
  const swarm = await reachManager(options).catch(explain);
  return {
    plan: (wanted) => planStack(swarm, wanted).catch(explain),
    planRemoval: (installed, removal) => planRemoval(swarm, installed, removal).catch(explain),
    apply: (plan) => applyPlan(swarm, plan).catch(explain),
    status: () => readStatus(swarm).catch(explain),
  };
}
