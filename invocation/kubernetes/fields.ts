import { isObject } from '../../src/base/json/value.ts';
import { MASK } from '../../src/base/text/redactor.ts';
import type { Project } from '../../src/compose/model.ts';
import type { Extra } from '../../src/compose/translate/kubernetes/extras.ts';
import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import { withoutPin } from '../images.ts';
import type { Resource } from '../plan.ts';
import { type Dialect, type Field, fileField, flatten, joined, plainText, type Side } from '../preview/change.ts';
import { sensitiveMark } from '../preview/sensitive.ts';
import { stateOf } from './resources.ts';

const SENSITIVE_ANNOTATION = 'stowage.io/sensitive';

/** The levels that every path would repeat. A service has one container of its own. */
const SHORT_PATHS = new Map([
  ['spec', ''],
  ['metadata', ''],
  ['jobTemplate', ''],
  ['template', 'pod'],
  ['pod.spec', 'pod'],
  ['pod.metadata', 'pod'],
]);
const ROUTINE =
  /labels\[(app\.kubernetes\.io|stowage\.io)\/|^selector\b|^pod\.(enableServiceLinks|automountServiceAccountToken|volumes)\b|^pod\.initContainers\.stowage-(?!\w+\.args)|^container\.name$/;

const KUBERNETES: Dialect = {
  path: (parent, key) =>
    key === 'mainContainer' ? 'container' : (SHORT_PATHS.get(joined(parent, key)) ?? joined(parent, key)),
  item(list, item) {
    if (!isObject(item)) return undefined;
    const { name, mountPath, ...rest } = item;
    if (typeof mountPath === 'string') return [mountPath, mountText(item)];
    if (list.endsWith('ports')) {
      const { containerPort, port = containerPort, protocol = 'TCP', ...others } = item;
      return [`${port}/${protocol}`, containerPort ? { open: true, ...others } : others];
    }
    if (typeof name !== 'string') return undefined;
    return [name, list.endsWith('env') && !item.valueFrom ? (item.value ?? '') : rest];
  },
  field(path, value): Field {
    const text = plainText(value);
    if (path.startsWith('binaryData')) return fileField(Buffer.from(String(value), 'base64'));
    if (/^data\b/.test(path) && typeof value === 'string') return { text: value, role: 'file' };
    // A checksum would let a reader test guesses at the content.
    if (path === 'pod.annotations[stowage.io/addresses]') return { text };
    if (/^pod\.initContainers\.stowage-\w+\.command/.test(path))
      return { text: 'script', exact: text, role: 'routine' };
    if (/^pod\.initContainers\.[\w-]+\.image$/.test(path))
      return { text: withoutPin(text), exact: text, role: ROUTINE.test(path) ? 'routine' : undefined };
    if (path.startsWith('pod.annotations[stowage.io/')) return { text: 'content', exact: text, role: 'routine' };
    if (path.startsWith('annotations[stowage.io/')) return { text: MASK, exact: text, role: 'bookkeeping' };
    if (path === 'container.image') return { text: text.replace(/(@sha256:\w{12})\w+$/, '$1'), exact: text };
    if (text === '{}' && !path.startsWith('pod.volumes') && !/\benv\b/.test(path)) return { text, role: 'bookkeeping' };
    if (typeof value === 'number' && /[.a-z]mode$/i.test(path))
      return { text: `0${value.toString(8)}`, role: 'routine' };
    if (typeof value === 'number' && path.endsWith('Seconds')) return { text: `${value}s` };
    return ROUTINE.test(path) ? { text, role: 'routine' } : { text };
  },
};

function mountText({ name, mountPath: _, subPath, readOnly, ...others }: Readonly<Record<string, unknown>>): string {
  const options = Object.entries(others).map(([key, value]) => `${key} ${plainText(value)}`);
  return [`${subPath ? `${subPath} of ` : ''}${name}`, ...(readOnly ? ['read-only'] : []), ...options].join(', ');
}

/** A pod has a checksum for each volume of a file. People know the file by where it is mounted. */
function nameChecksums(fields: Map<string, Field>, container: unknown): void {
  const mounts = member(container, 'volumeMounts');
  for (const { name, mountPath } of Array.isArray(mounts) ? mounts.filter(isObject) : []) {
    const path = `pod.annotations[stowage.io/${name}]`;
    const checksum = fields.get(path);
    if (checksum && fields.delete(path)) fields.set(`files[${mountPath}]`, checksum);
  }
}

const member = (value: unknown, ...path: string[]): unknown =>
  path.reduce((inner, key) => (isObject(inner) ? inner[key] : undefined), value);

export function sideOf({ kind, name, state }: Resource): Side {
  const copy = structuredClone(state);
  const pod = member(member(copy, 'spec', 'jobTemplate') ?? copy, 'spec', 'template', 'spec');
  const containers = member(pod, 'containers');
  const all: unknown[] = Array.isArray(containers) ? containers : [];
  const [mainContainer] = all.splice(
    Math.max(
      0,
      all.findIndex((each) => member(each, 'name') === name),
    ),
    1,
  );
  const fields = flatten({ ...(isObject(copy) && copy), mainContainer }, KUBERNETES);
  if (fields.get('pod.containers')?.text === '[]') fields.delete('pod.containers');
  nameChecksums(fields, mainContainer);
  if (kind === 'Secret') {
    for (const [path, { text, role }] of fields) {
      if (/^(data|annotations)[.[]/.test(path) && role !== 'bookkeeping') fields.set(path, { text: MASK, exact: text });
    }
    return { fields };
  }
  const mark = member(state, 'metadata', 'annotations', SENSITIVE_ANNOTATION);
  return { fields, mark: typeof mark === 'string' ? mark : undefined };
}

/** The annotation is the object's, not its pods', so it restarts nothing. */
export function withSensitiveMark<Own extends Defined | Extra>(defined: Own, project: Project): Own {
  const { object } = defined;
  if (object.kind === 'Secret') return defined;
  const fieldsOf = () => sideOf({ kind: object.kind, name: object.metadata.name, state: stateOf(object) }).fields;
  const mark = sensitiveMark(fieldsOf, project.package?.sensitive);
  if (!mark) return defined;
  const annotations = { ...object.metadata.annotations, [SENSITIVE_ANNOTATION]: mark };
  return { ...defined, object: { ...object, metadata: { ...object.metadata, annotations } } };
}
