import type { UpdateConfig as ComposeUpdateConfig } from '../../model.ts';
import { isNoRestart } from '../service.ts';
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

/** `docker stack deploy` says that it ignores `restart`, but applies all its values except `no`. */
export function restartPolicy({ service: { deploy, restart }, fail }: ServiceContext): RestartPolicy | undefined {
  if (deploy?.restart_policy) {
    const { condition, delay, max_attempts, window } = deploy.restart_policy;
    return { Condition: condition, Delay: delay, MaxAttempts: max_attempts, Window: window };
  }
  if (!restart || isNoRestart(restart)) return undefined;
  if (restart === 'always' || restart === 'unless-stopped') return { Condition: 'any' };
  const onFailure = /^on-failure(?::(\d{1,9}))?$/.exec(restart);
  if (onFailure) return { Condition: 'on-failure', MaxAttempts: Number(onFailure[1] ?? 0) };
  return fail(['restart'], 'must be no, always, unless-stopped, on-failure or on-failure:COUNT');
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
