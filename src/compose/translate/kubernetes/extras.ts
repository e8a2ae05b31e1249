import { StowageError } from '../../../base/errors.ts';
import { isObject, type JsonValue } from '../../../base/json/value.ts';
import { decodeText } from '../../../base/text/decode.ts';
import { parseYamlStream } from '../../../base/yaml/parse.ts';
import type { KeyPath } from '../../model.ts';
import { dataOf, toJson } from '../../schema/kubernetes-data.ts';
import { attachment } from '../package-files.ts';
import type { Context, Defined } from './context.ts';
import { HELM_RELEASE, installationSelector, MANIFEST_LABEL } from './labels.ts';
import type { Metadata } from './objects.ts';
import { WORKLOADS } from './pod-template.ts';

// The objects of `x-kubernetes.manifests`. They are of any kind, so only their metadata is understood.

export interface ExtraObject {
  readonly apiVersion: string;
  readonly kind: string;
  readonly metadata: Metadata & { readonly namespace?: string };
  readonly [field: string]: unknown;
}

export interface Extra {
  readonly path: KeyPath;
  readonly object: ExtraObject;
}

export const groupOf = ({ apiVersion }: { readonly apiVersion: string }) => apiVersion.replace(/\/?[^/]*$/, '');

/** What the server sets, and `kubectl get` prints. */
const SERVER_FIELDS = ['uid', 'resourceVersion', 'generation', 'creationTimestamp', 'managedFields', 'selfLink'];

/** `generated` are the objects of the Compose file's own keys. */
export function readExtras(root: Context, generated: readonly Defined[]): Extra[] {
  const identity = (object: Pick<ExtraObject, 'apiVersion' | 'kind' | 'metadata'>) =>
    [groupOf(object), object.kind, object.metadata.namespace, object.metadata.name].join(' ');
  const ofKeys = new Set(generated.map(({ object }) => identity(object)));
  const seen = new Set<string>();

  return (root.project['x-kubernetes']?.manifests ?? []).flatMap((item, index) => {
    const path = ['x-kubernetes', 'manifests', index];
    const here = root.at(...path);
    const documents = typeof item === 'string' ? documentsIn(here, item) : [{ data: toJson(item), where: '' }];
    return documents.flatMap(({ data, where }) =>
      itemsOf(data).flatMap((each) => {
        const complaint = faultOf(each);
        if (complaint) return here.fail([], `has an object${where} ${complaint}`) ?? [];
        const object = labelled(here, each as ExtraObject);
        const title = `the ${object.kind} ${object.metadata.name}`;
        if (ofKeys.has(identity(object)))
          here.fail([], `has ${title}, which the Compose file gives too`, 'Rename it, or use x-kubernetes.patch.');
        if (seen.has(identity(object))) here.fail([], `has ${title} a second time`);
        seen.add(identity(object));
        if (here.options.isInstall && WORKLOADS.some((kind) => kind === object.kind))
          here.caution([], `has ${title}, whose health --wait and status do not check`, 'For that, make it a service.');
        return { path, object };
      }),
    );
  });
}

function documentsIn({ options, fail }: Context, file: string): { data: JsonValue; where: string }[] {
  const bytes = attachment(options, file);
  if (!bytes) return fail([], `is ${file}, which is not a file in the package`, 'Put it there.') ?? [];
  try {
    const documents = parseYamlStream({ file, text: decodeText(bytes, file) });
    if (documents.length === 0) fail([], `is ${file}, which has no object`);
    return documents.map((node) => ({ data: toJson(dataOf(node)), where: ` in ${file}, line ${node.place.line},` }));
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
    const { message, place, hint } = error.problems[0];
    return (
      fail([], `is ${file}, which cannot be read${place?.line ? ` at line ${place.line}` : ''}: ${message}`, hint) ?? []
    );
  }
}

const itemsOf = (data: JsonValue): readonly unknown[] =>
  isObject(data) && data.kind === 'List' && Array.isArray(data.items) ? data.items : [data];

/** Completes "has an object". It quotes no value, which may be secret. */
function faultOf(object: unknown): string | undefined {
  if (!isObject(object)) return 'that is no mapping';
  const metadata = isObject(object.metadata) ? object.metadata : {};
  const required = [
    ['apiVersion', object.apiVersion, /^([a-z0-9][a-z0-9.-]*\/)?[a-z][a-z0-9-]*$/],
    ['kind', object.kind, /^[A-Za-z][\w-]*$/],
    ['metadata.name', metadata.name, /^(?!\.\.?$)[^/%]+$/],
    ['metadata.namespace', metadata.namespace ?? 'default', /^[a-z0-9][a-z0-9-]*$/],
  ] as const;
  const [missing] = required.find(([, value, pattern]) => typeof value !== 'string' || !pattern.test(value)) ?? [];
  if (missing) return `with no valid ${missing}`;

  const { labels, annotations } = metadata;
  const holdsFiles = object.apiVersion === 'v1' && (object.kind === 'Secret' || object.kind === 'ConfigMap');
  const texts = { labels, annotations, ...(holdsFiles && { data: object.data, stringData: object.stringData }) };
  for (const [field, mapping] of Object.entries(texts)) {
    if (!isObject(mapping ?? {})) return `whose ${field} is no mapping`;
    const [key] = Object.entries(mapping ?? {}).find(([, value]) => typeof value !== 'string') ?? [];
    if (key !== undefined) return `whose ${field}.${key} must be text, in quotes if need be`;
  }
  return isObject(annotations) && HELM_RELEASE in annotations ? `with Helm's annotation ${HELM_RELEASE}` : undefined;
}

function labelled({ options }: Context, { status: _, ...object }: ExtraObject): ExtraObject {
  const { apiVersion, kind, metadata } = object;
  const written = Object.entries(metadata).filter(([key, value]) => value !== null && !SERVER_FIELDS.includes(key));
  const labels = { ...metadata.labels, ...installationSelector(options.installation), [MANIFEST_LABEL]: 'true' };
  return { ...object, apiVersion, kind, metadata: { ...Object.fromEntries(written), name: metadata.name, labels } };
}
