import type { Project } from '../../model.ts';
import { type Ignored, under, when } from '../overruled.ts';

/** The fields of `x-kubernetes` without which an application behaves otherwise, each with Kompose's labels for it. */
const MISSED = [
  ['schedule', /^kompose\.cronjob\.schedule=/, 'The service starts at once, and then as its restart policy says.'],
  ['ingress', /^kompose\.service\.expose=/, 'Only published ports lead to the service.'],
  ['autoscaling', /^kompose\.hpa\./, 'The count is that of deploy.replicas.'],
  ['stateful', /^kompose\.controller\.type=statefulset$/i, 'Replicas on one node share their volumes.'],
  ['patch', /^kompose\.init\.containers\.image=/, ''],
] as const;

/** What a file asks of Kubernetes, and a user would miss on Swarm. */
export function onlyForKubernetes({ services, 'x-kubernetes': own }: Project): Ignored[] {
  const ofServices = [...services].flatMap(([key, { labels = [], 'x-kubernetes': settings }]) =>
    MISSED.flatMap(([field, pattern, hint]) => {
      const [label] = [...labels].find((entry) => pattern.test(entry.join('='))) ?? [];
      const path = settings?.[field] ? ['x-kubernetes', field] : ['labels', label ?? ''];
      return under(['services', key], when(settings?.[field] || label, path, hint));
    }),
  );
  return [...ofServices, ...when(own?.manifests?.length, ['x-kubernetes', 'manifests'])];
}
