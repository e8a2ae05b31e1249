import { list } from './collections.ts';
import { object } from './object.ts';
import { count, cpus, duration, integer, labels, number, oneOf, scalar, size, text, texts } from './scalars.ts';

export const updateConfig = object({
  parallelism: count,
  delay: duration,
  failure_action: oneOf('continue', 'pause', 'rollback'),
  monitor: duration,
  max_failure_ratio: number,
  order: oneOf('start-first', 'stop-first'),
});

export const deviceRequest = {
  capabilities: texts,
  count: scalar('a whole number or "all"', (value) =>
    value === 'all' ? value : /^(-1|\d{1,9})$/.test(value) ? Number(value) : undefined,
  ),
  device_ids: texts,
  driver: text,
  options: labels,
};

export const deploy = object({
  mode: oneOf('replicated', 'global', 'replicated-job', 'global-job'),
  replicas: count,
  labels,
  update_config: updateConfig,
  rollback_config: updateConfig,
  resources: object({
    limits: object({ cpus, memory: size, pids: integer }),
    reservations: object({
      cpus,
      memory: size,
      generic_resources: list(object({ discrete_resource_spec: object({ kind: text, value: count }) })),
      devices: list(object(deviceRequest, ['capabilities'])),
    }),
  }),
  restart_policy: object({
    condition: oneOf('none', 'on-failure', 'any'),
    delay: duration,
    max_attempts: count,
    window: duration,
  }),
  placement: object({
    constraints: texts,
    preferences: list(object({ spread: text })),
    max_replicas_per_node: count,
  }),
  endpoint_mode: oneOf('vip', 'dnsrr'),
});
