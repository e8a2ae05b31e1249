import { isObject, mapValues } from '../../src/base/json/value.ts';
import type { Project } from '../../src/compose/model.ts';
import type { Extra, ExtraObject } from '../../src/compose/translate/kubernetes/extras.ts';
import { isOwnedBy } from '../../src/compose/translate/kubernetes/labels.ts';
import { ifUnknown, type ObjectAddress } from './extra-addresses.ts';
import { withSensitiveMark } from './fields.ts';
import type { Kubernetes } from './live.ts';
import { type Addressed, type StoredExtra, stateOf } from './resources.ts';

// The objects of `x-kubernetes.manifests`, live and wanted.

/** Installations of one name in two namespaces may both want an object that is in neither. */
const HOME_ANNOTATION = 'stowage.io/namespace';

/** `shown` is the object with the server's defaults, where those are known. */
export function addressed<Own extends ExtraObject>(
  address: ObjectAddress,
  object: Own,
  shown: ExtraObject = object,
): Addressed<Own> {
  const { [HOME_ANNOTATION]: home, ...annotations } = shown.metadata.annotations ?? {};
  const name =
    address.namespace && home && address.namespace !== home ? `${address.namespace}/${address.name}` : address.name;
  return {
    kind: object.kind,
    name,
    state: stateOf({ ...shown, metadata: { ...shown.metadata, annotations } }),
    address,
    object,
  };
}

export const readExtra = ({ client }: Kubernetes, address: ObjectAddress) =>
  client.get<StoredExtra>(address).catch(ifUnknown);

export function isOwnExtra({ installation, namespace }: Kubernetes, { metadata }: StoredExtra): boolean {
  return (
    isOwnedBy(installation, metadata) && (metadata.annotations?.[HOME_ANNOTATION] ?? metadata.namespace) === namespace
  );
}

/** The object as it is sent. */
export function toApply(extra: Extra, project: Project, namespace: string): ExtraObject {
  const { object } = withSensitiveMark(extra, project);
  const annotations = { ...object.metadata.annotations, [HOME_ANNOTATION]: namespace };
  return withoutStringData({ ...object, metadata: { ...object.metadata, annotations } });
}

/** The server turns `stringData` into `data`, where an apply could never drop an entry again. */
function withoutStringData(object: ExtraObject): ExtraObject {
  const { stringData, data, apiVersion, kind, metadata, ...others } = object;
  if (apiVersion !== 'v1' || kind !== 'Secret' || !isObject(stringData)) return object;
  const encoded = mapValues(stringData, (text) => Buffer.from(String(text)).toString('base64'));
  return { apiVersion, kind, metadata, ...others, data: { ...(isObject(data) && data), ...encoded } };
}
