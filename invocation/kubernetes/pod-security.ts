import { isDeepStrictEqual } from 'node:util';
import { ApiError } from '../../src/clients/kubernetes/failure.ts';
import type { KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import type { Site } from './site.ts';

const templateOf = (object?: KubernetesObject) =>
  object && 'spec' in object && 'template' in object.spec ? object.spec.template : undefined;

/**
 * Throws if the namespace's Pod Security level forbids a workload's new pods. The server accepts such a workload, and
 * its old pods would stop for new ones that never come. Other refusals of a trial pod say nothing about a controller's.
 */
export async function checkPodSecurity({ client, namespace }: Site, wanted: KubernetesObject, live?: KubernetesObject) {
  const template = templateOf(wanted);
  const isOff = wanted.kind === 'Deployment' && wanted.spec.replicas === 0;
  if (!template || isOff || isDeepStrictEqual(template, templateOf(live))) return;
  const pod = { ...template, metadata: { ...template.metadata, name: `${wanted.metadata.name}-trial` } };
  await client.tryCreate({ apiVersion: 'v1', resource: 'pods', namespace }, pod).catch((error: unknown) => {
    if (!(error instanceof ApiError) || error.said?.message.includes('violates PodSecurity')) throw error;
  });
}
