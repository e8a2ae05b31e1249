import type { Project } from '../../src/compose/model.ts';
import { SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import type { KubernetesObject, Metadata } from '../../src/compose/translate/kubernetes/objects.ts';
import { templateOf, withTemplate } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { networksOf } from '../../src/compose/translate/service.ts';
import { isWorkload, keyOf, type Survey } from './workloads.ts';

/**
 * Counts the upgrades in which a name got another kind of address. A Service has the count of its last such change, and
 * a pod the highest among its peers'. Both are in the cluster, so an upgrade that was cut short still restarts them.
 */
const GENERATION = 'stowage.io/addresses';

export const isHeadless = (object: KubernetesObject) => object.kind === 'Service' && object.spec.clusterIP === 'None';

const generationOf = (metadata?: Pick<Metadata, 'annotations'>) => Number(metadata?.annotations?.[GENERATION]) || 0;

const withGeneration = <Own extends Pick<Metadata, 'annotations'>>(metadata: Own, generation: number): Own =>
  generation > 0
    ? { ...metadata, annotations: { ...metadata.annotations, [GENERATION]: String(generation) } }
    : metadata;

/** Restarts the services that may have looked a name up once, when that name's address is about to end. */
export function restartingClients(objects: readonly Defined[], project: Project, survey: Survey): Defined[] {
  const live = new Map(survey.owned.flatMap((each) => (each.kind === 'Service' ? [[each.metadata.name, each]] : [])));
  const counts = survey.owned.map((each) => generationOf(isWorkload(each) ? templateOf(each).metadata : each.metadata));
  const next = Math.max(0, ...counts) + 1;

  const moved: { generation: number; label?: string; networks: readonly string[] }[] = [];
  const marked = objects.map((defined): Defined => {
    const { object } = defined;
    const old = object.kind === 'Service' ? live.get(object.metadata.name) : undefined;
    const generation = old && isHeadless(old) !== isHeadless(object) ? next : generationOf(old?.metadata);
    if (generation === 0) return defined;
    const networks = [...networksOf(project.services.get(keyOf(defined)) ?? {}).keys()];
    moved.push({ generation, label: object.metadata.labels?.[SERVICE_LABEL], networks });
    return { ...defined, object: { ...object, metadata: withGeneration(object.metadata, generation) } };
  });

  return marked.map((defined): Defined => {
    const { object } = defined;
    if (!isWorkload(object)) return defined;
    const own = networksOf(project.services.get(keyOf(defined)) ?? {});
    const peers = moved.filter(
      ({ label, networks }) =>
        label !== object.metadata.labels?.[SERVICE_LABEL] && networks.some((each) => own.has(each)),
    );
    const old = survey.liveOf(object);
    // A job starts again only if it is running while the address changes.
    const isDue = (generation: number) =>
      object.kind === 'Job' ? generation === next && old?.status?.active : object.kind !== 'CronJob';
    const kept = generationOf(old && templateOf(old).metadata);
    const generation = Math.max(kept, ...peers.map((each) => each.generation).filter(isDue));
    const { metadata, spec } = templateOf(object);
    return { ...defined, object: withTemplate(object, { metadata: withGeneration(metadata, generation), spec }) };
  });
}
