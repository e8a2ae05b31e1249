import { exclusiveVolumesOf } from './claims.ts';
import { ignoreUnread, type ServiceContext } from './context.ts';
import type { Strategy } from './objects.ts';
import { seconds } from './values.ts';

/** How long Kubernetes lets a rollout go without progress, by default. */
export const PROGRESS_DEADLINE_SECONDS = 600;

interface Updates {
  readonly strategy: Strategy;
  readonly minReadySeconds?: number;
  readonly progressDeadlineSeconds?: number;
}

/** How pods are replaced. The default is Swarm's: one at a time, the old one first. */
export function updates(context: ServiceContext): Updates {
  const { project, service } = context;
  const config = service.deploy?.update_config;
  const { parallelism = 1, delay, order, failure_action } = config ?? {};
  const isGlobal = service.deploy?.mode === 'global';
  const [volume] = isGlobal ? [] : exclusiveVolumesOf(project, service);
  const allAtOnce = volume && `All pods stop before any new one starts, so that two versions never write to ${volume}.`;
  const oneByOne = service['x-kubernetes']?.stateful && 'The replicas of a stateful service are replaced one by one.';
  ignoreUnread(context.at('deploy', 'update_config'), config, {
    parallelism: oneByOne ? parallelism === 1 || oneByOne : allAtOnce || true,
    delay: true,
    order: order === 'stop-first' || oneByOne || allAtOnce || !isGlobal || 'On each node the old pod stops first.',
    failure_action: failure_action === 'pause' || 'An update that fails stops where it is.',
    monitor: '',
    max_failure_ratio: '',
  });

  const minReadySeconds = delay ? seconds(delay) : undefined;
  // The delay counts against the deadline, and the server refuses one that reaches it.
  const pace = {
    minReadySeconds,
    progressDeadlineSeconds: minReadySeconds && minReadySeconds + PROGRESS_DEADLINE_SECONDS,
  };
  if (volume) return { strategy: { type: 'Recreate' }, ...pace };
  const step = parallelism || '100%';
  const replicated =
    order === 'start-first' ? { maxSurge: step, maxUnavailable: 0 } : { maxSurge: 0, maxUnavailable: step };
  return {
    strategy: { type: 'RollingUpdate', rollingUpdate: isGlobal ? { maxUnavailable: step } : replicated },
    ...pace,
  };
}
