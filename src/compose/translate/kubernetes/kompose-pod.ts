import type { Service } from '../../model.ts';
import { command } from '../../schema/commands.ts';
import { from } from '../../schema/kubernetes.ts';
import { fromJson } from '../../schema/kubernetes-data.ts';
import { between, boolean, duration, nonEmptyText, oneOf, text } from '../../schema/scalars.ts';
import type { KomposeLabels } from './kompose-labels.ts';
import { DIRECTIVE } from './strategic-merge.ts';
import { ifAny, seconds } from './values.ts';

type Timing = Pick<NonNullable<Service['healthcheck']>, 'interval' | 'timeout' | 'retries' | 'start_period'>;

/** The labels for parts of the pod. Those that Compose has no key for become a patch, ahead of the service's own. */
export function withPodLabels(service: Service, labels: KomposeLabels, name: string): Service {
  const policy = service.pull_policy
    ? undefined
    : labels.read('image-pull-policy', oneOf('Always', 'IfNotPresent', 'Never'));
  const { healthcheck } = service;
  const liveness = healthcheck?.test || healthcheck?.disable ? undefined : handlerOf(labels, 'liveness');
  const probes = ifAny({
    livenessProbe: liveness && probe(liveness, healthcheck),
    readinessProbe: readinessProbe(labels),
  });
  const spec = ifAny({
    containers: probes && [{ name, ...probes }],
    initContainers: initContainers(labels),
    securityContext: ifAny({ fsGroup: labels.read('security-context.fsgroup', from(0)) }),
  });
  const own = service['x-kubernetes'];
  return {
    ...service,
    ...(policy && { pull_policy: policy === 'IfNotPresent' ? 'missing' : policy.toLowerCase() }),
    ...(liveness && { healthcheck: undefined }),
    ...(spec && {
      'x-kubernetes': { ...own, patch: [fromJson({ spec: { template: { spec } } }), ...(own?.patch ?? [])] },
    }),
  };
}

function handlerOf(labels: KomposeLabels, kind: 'liveness' | 'readiness'): object | undefined {
  const label = (name: string) => `service.healthcheck.${kind}.${name}`;
  const port = (name: string) => labels.read(label(name), between(1, 65535));
  if (labels.has(label('http_get_path')) && labels.has(label('http_get_port')))
    return { httpGet: { path: labels.read(label('http_get_path'), text), port: port('http_get_port') } };
  return labels.has(label('tcp_port')) ? { tcpSocket: { port: port('tcp_port') } } : undefined;
}

/** Null takes away the probe that the healthcheck gives. */
function readinessProbe(labels: KomposeLabels): object | null | undefined {
  const label = (name: string) => `service.healthcheck.readiness.${name}`;
  if (labels.read(label('disable'), boolean)) return null;
  const test = labels.read(label('test'), command) ?? [];
  const [form, ...words] = test;
  if (form === 'NONE') return null;
  const run = form === 'CMD-SHELL' ? ['/bin/sh', '-c', words.join(' ')] : form === 'CMD' ? words : test;
  const handler = form ? { exec: { command: run } } : handlerOf(labels, 'readiness');
  return (
    handler &&
    probe(handler, {
      interval: labels.read(label('interval'), duration),
      timeout: labels.read(label('timeout'), duration),
      retries: labels.read(label('retries'), from(0)),
      start_period: labels.read(label('start_period'), duration),
    })
  );
}

const probe = (handler: object, { interval = 0, timeout = 0, retries, start_period = 0 }: Timing = {}) => ({
  [DIRECTIVE]: 'replace',
  ...handler,
  initialDelaySeconds: seconds(start_period) || undefined,
  periodSeconds: seconds(interval) || undefined,
  timeoutSeconds: seconds(timeout) || undefined,
  failureThreshold: retries || undefined,
});

function initContainers(labels: KomposeLabels): object[] | undefined {
  const image = labels.read('init.containers.image', nonEmptyText);
  if (!image) return undefined;
  const words = labels
    .read('init.containers.command', text)
    ?.replace(/^\s*\[|\]\s*$/g, '')
    .split(',');
  return [
    {
      name: labels.read('init.containers.name', text) || 'init-service',
      image,
      command: ifAny(words?.map((word) => word.replace(/^["' ]+|["' ]+$/g, '')).filter(Boolean)),
    },
  ];
}
