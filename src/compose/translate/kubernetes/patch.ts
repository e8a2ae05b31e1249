import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { isObject } from '../../../base/json/value.ts';
import { toJson } from '../../schema/kubernetes-data.ts';
import type { ServiceContext } from './context.ts';
import { HELM_RELEASE } from './labels.ts';
import type { Metadata, Workload } from './objects.ts';
import { templateOf } from './pod-template.ts';
import { strategicMerge } from './strategic-merge.ts';

/** The workload with the service's patches. One that would spoil it is reported, and the workload stays as it was. */
export function patched(context: ServiceContext, workload: Workload): Workload {
  const patches = context.service['x-kubernetes']?.patch?.map(toJson) ?? [];
  if (patches.length === 0) return workload;
  let isSound = true;
  const refuse = (complaint: string, hint?: string) => {
    isSound = false;
    context.fail(['x-kubernetes', 'patch'], complaint, hint);
  };
  const original: Workload = JSON.parse(JSON.stringify(workload));
  const merged = patches.reduce<unknown>(
    (base, patch) => strategicMerge(base, workload.kind === 'CronJob' ? inJobTemplate(patch) : patch, refuse),
    original,
  );
  if (!isSound) return workload;

  for (const { path = [], message } of v.safeParse(shapeOf(workload), merged).issues ?? []) {
    const hint = `It is merged into the ${workload.kind}, whose pods are under spec.template.spec, with the container ${workload.metadata.name}.`;
    refuse(`gives a ${workload.kind} in which ${path.map(({ key }) => key).join('.') || 'all'} ${message}`, hint);
  }
  if (!isSound) return workload;

  // The shape has been checked, as far as the rest of Stowage relies on it.
  const result = merged as Workload;
  const [before, after] = [identityOf(original), identityOf(result)];
  for (const part of new Set([...before.keys(), ...after.keys()])) {
    if (!isDeepStrictEqual(before.get(part), after.get(part)))
      refuse(`may not change ${part}`, 'Stowage finds the service, or keeps its data, by that.');
  }
  return isSound ? result : workload;
}

/** A patch of the pods goes on working when its service gets a schedule. */
function inJobTemplate(patch: unknown): unknown {
  if (!isObject(patch) || !isObject(patch.spec) || !('template' in patch.spec) || 'jobTemplate' in patch.spec)
    return patch;
  const { template, ...others } = patch.spec;
  return { ...patch, spec: { ...others, jobTemplate: { spec: { template } } } };
}

/** What must stay as it is, by the words for it. */
function identityOf(workload: Workload): Map<string, unknown> {
  const { apiVersion, kind, metadata, spec } = workload;
  const pod = templateOf(workload);
  const marks = (owner: string, { labels, annotations }: Pick<Metadata, 'labels' | 'annotations'>) =>
    Object.entries({ label: labels, annotation: annotations }).flatMap(([what, all = {}]) =>
      Object.entries(all)
        .filter(([key]) => key.startsWith('stowage.io/') || key === HELM_RELEASE)
        .map(([key, value]): [string, unknown] => [`the ${what} ${key} of ${owner}`, value]),
    );
  const fixed = ['selector', 'volumeClaimTemplates', 'persistentVolumeClaimRetentionPolicy'];
  return new Map([
    ...Object.entries({ apiVersion, kind, 'metadata.name': metadata.name }),
    ...fixed.map((field): [string, unknown] => [`spec.${field}`, Reflect.get(spec, field)]),
    [`the name of the container ${metadata.name}`, pod.spec.containers.some(({ name }) => name === metadata.name)],
    ...marks(`the ${kind}`, metadata),
    ...marks('the pods', pod.metadata),
  ]);
}

/** Only the server knows every field. These are the ones that the installer reads. */
function shapeOf({ kind }: Workload) {
  const wrongShape = ({ expected, received }: v.BaseIssue<unknown>) => {
    if (expected === 'never') return 'is no field that a patch can set';
    return received === 'undefined' ? 'is missing' : 'must be a mapping';
  };
  const mapping = <Entries extends v.ObjectEntries>(entries: Entries) => v.looseObject(entries, wrongShape);
  const listOf = (item: v.GenericSchema) => v.array(item, 'must be a list');
  const items = (entries: v.ObjectEntries) => v.optional(listOf(mapping(entries)));
  const [text, number] = [v.string('must be text, in quotes if need be'), v.number('must be a number')];
  const texts = v.optional(v.record(v.string(), text, 'must be a mapping'));

  const container = mapping({
    name: text,
    image: text,
    env: items({ name: text, value: v.optional(text) }),
    ports: items({ containerPort: number, protocol: text }),
    volumeMounts: items({ name: text, mountPath: text }),
  });
  const nodeTerms = mapping({
    nodeSelectorTerms: listOf(mapping({ matchExpressions: items({ values: v.optional(listOf(text)) }) })),
  });
  const nodeAffinity = v.optional(mapping({ requiredDuringSchedulingIgnoredDuringExecution: v.optional(nodeTerms) }));
  const template = mapping({
    metadata: mapping({ labels: texts, annotations: texts }),
    spec: mapping({
      containers: listOf(container),
      initContainers: v.optional(listOf(container)),
      volumes: items({ name: text, hostPath: v.optional(mapping({ path: text })) }),
      imagePullSecrets: items({ name: text }),
      tolerations: items({}),
      nodeSelector: texts,
      affinity: v.optional(mapping({ nodeAffinity })),
    }),
  });
  const misplaced = v.optional(v.never('is no field that a patch can set'));
  const spec = mapping({ template, replicas: v.optional(number), containers: misplaced });
  const metadata = { name: text, labels: texts, annotations: texts, finalizers: v.optional(listOf(text)) };
  return v.strictObject(
    {
      apiVersion: text,
      kind: text,
      metadata: v.strictObject(metadata, wrongShape),
      spec: kind === 'CronJob' ? mapping({ jobTemplate: mapping({ spec }) }) : spec,
    },
    wrongShape,
  );
}
