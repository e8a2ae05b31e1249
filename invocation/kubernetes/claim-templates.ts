import { isDeepStrictEqual } from 'node:util';
import type { ClaimTemplate, KubernetesObject, Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import { amountOf } from '../../src/compose/translate/kubernetes/values.ts';

// A StatefulSet's controller makes the replicas' claims from templates, and finds them again by their names.

export const claimTemplatesOf = (object: KubernetesObject): readonly ClaimTemplate[] =>
  (object.kind === 'StatefulSet' && object.spec.volumeClaimTemplates) || [];

export const replicaClaim = ({ metadata }: Workload, template: string, ordinal: number | '') =>
  `${template}-${metadata.name}-${ordinal}`;

/** Which template and which replica of a workload a claim of this name is for. */
export function replicaOf(workload: Workload, claim: string): { template: ClaimTemplate; ordinal: number } | undefined {
  const [, stem, ordinal] = /^(.*-)(0|[1-9]\d*)$/.exec(claim) ?? [];
  const template = claimTemplatesOf(workload).find(
    ({ metadata }) => replicaClaim(workload, metadata.name, '') === stem,
  );
  return template && { template, ordinal: Number(ordinal) };
}

/** The server respells a size, and gives a claim that names no class the default one. */
export const isAsAsked = ({ spec: live }: ClaimTemplate, { spec: asked }: ClaimTemplate): boolean =>
  amountOf(live.resources.requests.storage) === amountOf(asked.resources.requests.storage) &&
  (asked.storageClassName ?? live.storageClassName) === live.storageClassName;

/** The field of a StatefulSet that would have to change, and cannot. */
export function fixedFieldChanged(live: KubernetesObject, wanted: KubernetesObject): string | undefined {
  if (live.kind !== 'StatefulSet' || wanted.kind !== 'StatefulSet') return undefined;
  const gist = ({ metadata: { name, labels, annotations }, spec }: ClaimTemplate) => [
    { name, labels, annotations },
    [spec.storageClassName, amountOf(spec.resources.requests.storage)],
  ];
  const [before, after] = [live, wanted].map((each) => claimTemplatesOf(each).map(gist));
  if (!isDeepStrictEqual(before, after)) return 'spec.volumeClaimTemplates';
  const field = (['serviceName', 'podManagementPolicy'] as const).find((key) => live.spec[key] !== wanted.spec[key]);
  return field && `spec.${field}`;
}
