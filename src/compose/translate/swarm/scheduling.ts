import type { UpdateConfig as ComposeUpdateConfig } from '../../model.ts';
import { isValidRestart, restartsOf, writtenRestarts } from '../lifetime.ts';
import type { ServiceContext } from './context.ts';
import type { Placement, RestartPolicy, ServiceMode, ServiceSpec, TaskSpec, UpdateConfig } from './spec.ts';

export function serviceMode({ service: { deploy = {}, scale }, fail }: ServiceContext): ServiceMode {
  const { mode = 'replicated', replicas = scale } = deploy;
  if (mode.startsWith('global') && replicas !== undefined) {
    const path = deploy.replicas === undefined ? ['scale'] : ['deploy', 'replicas'];
    fail(path, `cannot be set in ${mode} mode`, 'Remove one of the two.');
  }
  if (mode.endsWith('job') && deploy.update_config) {
    fail(['deploy', 'update_config'], 'cannot be set for a job', 'Remove it.');
  }
  const count = replicas ?? 1;
  const modes = {
    replicated: { Replicated: { Replicas: count } },
    global: { Global: {} },
    'replicated-job': { ReplicatedJob: { MaxConcurrent: count, TotalCompletions: count } },
    'global-job': { GlobalJob: {} },
  };
  return modes[mode];
}

export const isJob = ({ Mode }: ServiceSpec) => Boolean(Mode.ReplicatedJob ?? Mode.GlobalJob);

export function updateConfig(config: ComposeUpdateConfig | undefined): UpdateConfig | undefined {
  return (
    config && {
      Parallelism: config.parallelism ?? 1,
      Delay: config.delay,
      FailureAction: config.failure_action,
      Monitor: config.monitor,
      MaxFailureRatio: config.max_failure_ratio,
      Order: config.order,
    }
  );
}

const CONDITIONS = { any: 'any', failure: 'on-failure', none: 'none' };

/**
 * What runs once is an ordinary service that is not restarted. Swarm's job mode would not do: it starts a failed job again
 * whatever its policy, and a finished one with any update.
 */
export function restartPolicy({ project, key, service, fail }: ServiceContext): RestartPolicy | undefined {
  const { deploy, restart } = service;
  const policy = deploy?.restart_policy;
  if (!policy && restart && !isValidRestart(restart)) {
    return fail(['restart'], 'must be no, always, unless-stopped, on-failure or on-failure:COUNT');
  }
  const restarts = deploy?.mode?.endsWith('job') ? writtenRestarts(service) : restartsOf(project, key);
  if (!restarts || (restarts.after === 'any' && !policy && !restart)) return undefined;
  const { after, attempts } = restarts;
  return {
    Condition: CONDITIONS[after],
    Delay: policy?.delay,
    MaxAttempts: policy?.max_attempts ?? attempts,
    Window: policy?.window,
  };
}

export function placement({ service, fail }: ServiceContext): Placement {
  const { constraints, preferences, max_replicas_per_node } = service.deploy?.placement ?? {};
  constraints?.forEach((constraint, index) => {
    if (!/\S\s*[=!]=\s*\S/.test(constraint)) {
      fail(['deploy', 'placement', 'constraints', index], 'must compare with == or !=, as in "node.role == manager"');
    }
  });
  return {
    Constraints: constraints,
    Preferences: preferences?.map(({ spread }) => ({ Spread: { SpreadDescriptor: spread } })),
    MaxReplicas: max_replicas_per_node,
  };
}

export function resources({ service }: ServiceContext): TaskSpec['Resources'] {
  const { limits, reservations } = service.deploy?.resources ?? {};
  const limit = {
    NanoCPUs: nanoCpus(limits?.cpus ?? service.cpus),
    MemoryBytes: ifLimited(limits?.memory ?? service.mem_limit),
    Pids: ifLimited(limits?.pids ?? service.pids_limit),
  };
  const reservation = {
    NanoCPUs: nanoCpus(reservations?.cpus),
    MemoryBytes: reservations?.memory ?? service.mem_reservation,
    GenericResources: reservations?.generic_resources?.map(({ discrete_resource_spec: spec }) => ({
      DiscreteResourceSpec: { Kind: spec?.kind, Value: spec?.value },
    })),
  };
  return {
    Limits: limits || Object.values(limit).some(Boolean) ? limit : undefined,
    Reservations: reservations || reservation.MemoryBytes ? reservation : undefined,
  };
}

const nanoCpus = (cpus: number | undefined) => cpus && Math.round(cpus * 1e9);

/** Compose writes "no limit" as -1. */
const ifLimited = (limit: number | undefined) => (limit !== undefined && limit > 0 ? limit : undefined);
