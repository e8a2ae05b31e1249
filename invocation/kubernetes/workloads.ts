import { ownedBy, SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import type { Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import type { PodSpec, Strings } from '../../src/compose/translate/kubernetes/pod-spec.ts';
import { isWorkload, templateOf, withTemplate } from '../../src/compose/translate/kubernetes/pod-template.ts';
import type { Kubernetes, LiveObject } from './live.ts';
import { ifDenied, type KubeNode, nodeReader } from './nodes.ts';
import type { Pod } from './watched.ts';

export { isWorkload };

/** The key of the Compose service that a workload comes from. */
export const keyOf = ({ path }: Defined): string => String(path[1]);

/** What is live, and what is read only if a decision needs it. The readers give nothing if the user may not list. */
export interface Survey {
  readonly owned: readonly LiveObject[];
  nodes(): Promise<readonly KubeNode[] | undefined>;
  /** The pods of a workload's service, less those on their way out. */
  podsOf(workload: Workload): Promise<Pod[]>;
  /** The workload of that name, of whatever kind. */
  liveOf(workload: Workload): (LiveObject & Workload) | undefined;
}

export function openSurvey(kube: Kubernetes, owned: readonly LiveObject[]): Survey {
  const { client, namespace, installation } = kube;
  const workloads = new Map(owned.filter(isWorkload).map((live) => [live.metadata.name, live]));
  let pods: Promise<Pod[] | undefined> | undefined;
  return {
    owned,
    nodes: nodeReader(kube),
    liveOf: ({ metadata }) => workloads.get(metadata.name),
    async podsOf({ metadata: { labels } }) {
      pods ??= client
        .list<Pod>({ apiVersion: 'v1', resource: 'pods', namespace }, ownedBy(installation))
        .catch(ifDenied);
      return ((await pods) ?? []).filter(
        ({ metadata }) => metadata.labels?.[SERVICE_LABEL] === labels?.[SERVICE_LABEL] && !metadata.deletionTimestamp,
      );
    },
  };
}

export function withPodSpec<Own extends Workload>(workload: Own, change: Partial<PodSpec>): Own {
  const template = templateOf(workload);
  return withTemplate(workload, { ...template, spec: { ...template.spec, ...change } });
}

/** They are the workload's, not its pods', so they restart nothing. */
export function withAnnotations<Own extends Workload>(workload: Own, annotations: Strings): Own {
  const { metadata } = workload;
  return { ...workload, metadata: { ...metadata, annotations: { ...metadata.annotations, ...annotations } } };
}
