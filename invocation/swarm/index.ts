import { StowageError } from '../../src/base/errors.ts';
import { engineMessage } from '../../src/clients/docker/engine.ts';
import { serviceName } from '../../src/compose/translate/swarm/labels.ts';
import { withPreStartJobs } from '../../src/compose/translate/swarm/pre-start.ts';
import type { Orchestrator } from '../orchestrator.ts';
import { readAddresses } from './addresses.ts';
import { applyPlan } from './apply.ts';
import { reachManager, type SwarmOptions } from './manager.ts';
import { planRemoval, planStack } from './planner.ts';
import type { SwarmPlan } from './resources.ts';
import { readStatus } from './status.ts';
import { readHealth } from './watch.ts';

/** An installation as a Swarm stack of the same name. Throws unless the engine is a manager. */
export async function openSwarm(options: SwarmOptions): Promise<Orchestrator<SwarmPlan>> {
  const explain = (cause: unknown): never => {
    if (cause instanceof StowageError) throw cause;
    throw new StowageError(`a call to the swarm at ${options.engine.host} failed: ${engineMessage(cause)}`, { cause });
  };
  const swarm = await reachManager(options).catch(explain);
  return {
    plan: (wanted, choices) => planStack(swarm, wanted, choices).catch(explain),
    planRemoval: (installed, removal) => planRemoval(swarm, installed, removal).catch(explain),
    apply: (plan, schedule) => applyPlan(swarm, plan, schedule).catch(explain),
    watch: () => () => readHealth(swarm).catch(explain),
    serviceName: (key) => serviceName(swarm.stack, key),
    expand: withPreStartJobs,
    status: () => readStatus(swarm).catch(explain),
    services: async () => (await import('./restart.ts')).deployedServices(swarm).catch(explain),
    async logs(isChosen) {
      const read = (await import('./logs.ts')).logReader(swarm, options.engine, isChosen);
      return () => read().catch(explain);
    },
    addresses: () => readAddresses(swarm).catch(explain),
  };
}
