import type { JsonObject, JsonValue } from '../../base/json/value.ts';
import type { Codec, FreeForm } from './codec.ts';
import type { ValueNode } from './cursor.ts';
import type { KeyPath } from './findings.ts';
import { freeForm } from './free-form.ts';

// A Kubernetes object, or a part of one. The server tells 3 from "3", and a parameter is always text.

const NUMBER_FIELD =
  /^(replicas|port|number|weight|completions|parallelism|partition|mode|fsGroup|runAs(User|Group)|max(Skew|Surge|Unavailable)|minAvailable)$|[a-z](Seconds|Replicas|Port|Threshold|Limit|Mode|Utilization)$/;
const BOOLEAN_FIELD =
  /^(enabled|optional|paused|privileged|suspend|readOnly\w*|runAsNonRoot|host(Network|PID|IPC)|allowPrivilegeEscalation|automountServiceAccountToken)$/;
const TEXT_MAPPING = /^(labels|annotations|matchLabels|nodeSelector|selector|data|stringData)$/;

/** The texts that a parameter's value must not stay in this field, if it is one for a number or a boolean. */
export function typedTexts(path: KeyPath): RegExp | undefined {
  const [parent, field] = [String(path.at(-2)), String(path.at(-1))];
  if (TEXT_MAPPING.test(parent)) return undefined;
  if (BOOLEAN_FIELD.test(field)) return /^(true|false)$/;
  return NUMBER_FIELD.test(field) ? /^\d{1,15}$/ : undefined;
}

export function dataOf(node: ValueNode, path: KeyPath = []): FreeForm {
  if (node.kind === 'null') return null;
  if (node.kind === 'list') return node.items.map((item, index) => dataOf(item, [...path, index]));
  if (node.kind === 'map')
    return new Map([...node.entries].map(([key, { value }]) => [key, dataOf(value, [...path, key])]));
  const { text, plain, isSubstituted } = node;
  if (isSubstituted ? !typedTexts(path)?.test(text) : !plain) return text;
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  // As kubectl reads a file mode.
  if (/^0o?[0-7]+$/.test(text)) return Number.parseInt(text.replace('o', ''), 8);
  return /^-?\d{1,15}(\.\d+)?$/.test(text) ? Number(text) : text;
}

export const kubernetesData: Codec<FreeForm> = {
  read: (node, at) => (node.kind === 'map' ? dataOf(node) : at.expectedShape(node, 'a mapping')),
  write: freeForm.write,
};

export function toJson(data: FreeForm): JsonValue {
  if (typeof data !== 'object' || data === null) return data;
  if ('length' in data) return data.map(toJson);
  return Object.fromEntries([...data].map(([key, value]) => [key, toJson(value)]));
}

/** Members that are undefined are left out. */
export const fromJson = (value: object): FreeForm =>
  JSON.parse(JSON.stringify(value), (_key, member: JsonValue) =>
    member?.constructor === Object ? new Map(Object.entries(member as JsonObject)) : member,
  );
