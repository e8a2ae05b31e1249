import { mapBounded } from '../concurrency.ts';
import { LOG_LINES, type ReadLogs } from '../health.ts';
import type { PodSighting } from './pod-health.ts';
import { readObject, type Site } from './site.ts';
import type { Pod } from './watched.ts';

/** The output of the container that has crashed, if one has, and then what its healthcheck last said. */
export function logsOf(site: Site, { pod, container, events }: Omit<PodSighting, 'logs'>): ReadLogs {
  const address = { apiVersion: 'v1', resource: 'pods', namespace: site.namespace, name: pod.metadata.name };
  const read = (previous: boolean) =>
    site.client.logs(address, { container: container?.name, tailLines: `${LOG_LINES}`, previous: `${previous}` });
  return async () => {
    const isRestarted = Boolean(container?.state?.running && container.lastState?.terminated);
    const output = await read(isRestarted).catch(() => read(!isRestarted));
    const probe = events.findLast(({ reason }) => reason === 'Unhealthy')?.message ?? '';
    const text = /failed:\s*\S/.test(probe) ? `${output}\n${probe}` : output;
    return { text, secrets: await secretsOf(site, pod) };
  };
}

/** Also those that are external, or that an earlier action has supplied. */
async function secretsOf(site: Site, { spec }: Pod): Promise<Buffer[]> {
  const names = (spec.volumes ?? []).flatMap(({ secret }) => secret?.secretName ?? []);
  const secrets = await mapBounded(names, (name) => readObject(site, { kind: 'Secret', name }));
  const values = secrets.flatMap((secret) => (secret && 'data' in secret ? Object.values(secret.data ?? {}) : []));
  return values.map((value) => Buffer.from(value, 'base64'));
}
