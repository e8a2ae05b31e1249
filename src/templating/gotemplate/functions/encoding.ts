import { type Bytes, fromBytes, hex, isBrokenRune, type Rune, runesOf } from '../bytes.ts';
import { TemplateError } from '../template-error.ts';
import {
  type GoMap,
  type GoStruct,
  integerOf,
  isKind,
  isNothing,
  isTrue,
  sortedEntries,
  type Value,
} from '../values.ts';
import type { Definitions } from './definition.ts';

export const ENCODING: Definitions = {
  toJson: { least: 1, run: (value) => json(value) },
  toPrettyJson: { least: 1, run: (value) => json(value, '\n') },
  toYaml: { least: 1, run: (value) => yamlLines(value).join('\n') },
};

/** As Go's encoding/json writes it. With a margin, each member has a line. */
function json(value: Value, margin = ''): Bytes {
  if (isNothing(value) || ((isKind(value, 'map') || isKind(value, 'slice')) && value.nil)) return 'null';
  if (typeof value === 'string') return `"${runesOf(value).map(jsonRune).join('')}"`;
  if (typeof value === 'number' && !Number.isFinite(value))
    throw new TemplateError('cannot encode a number that is not finite');
  if (typeof value !== 'object' || value.kind === 'byte') return String(integerOf(value) ?? value);
  if (value.kind === 'complex') throw new TemplateError('cannot encode a complex number');

  const inner = margin && `${margin}  `;
  const block = (parts: Bytes[]) => (parts.length > 0 ? inner + parts.join(`,${inner}`) + margin : '');
  if (value.kind === 'slice') return `[${block(value.items.map((item) => json(item, inner)))}]`;
  return `{${block(membersOf(value).map(([key, member]) => `${json(key)}:${margin && ' '}${json(member, inner)}`))}}`;
}

function jsonRune(rune: Rune): Bytes {
  const { code, bytes } = rune;
  const unsafe = isBrokenRune(rune) || '<>&'.includes(bytes) || code === 0x2028 || code === 0x2029;
  return unsafe ? `\\u${hex(code, 4)}` : JSON.stringify(bytes).slice(1, -1);
}

/** A struct's empty fields are left out, as with `omitempty`. */
function membersOf(value: GoMap | GoStruct): [Bytes, Value][] {
  if (value.kind === 'map') return sortedEntries(value);
  const filled = [...value.entries].filter(([, field]) => isTrue(field));
  return filled.map(([name, field]) => [value.jsonKeys.get(name) ?? name, field]);
}

// Written here because a template function cannot wait for the YAML library to load, and each start would pay for it.
function yamlLines(value: Value): Bytes[] {
  if (typeof value === 'string') return [yamlString(value)];
  if (!isBlock(value)) return [json(value)];
  if (value.kind === 'slice') {
    return value.items.flatMap((item) => yamlLines(item).map((line, index) => (index === 0 ? '- ' : '  ') + line));
  }
  const members = membersOf(value).sort(([left], [right]) => (left < right ? -1 : 1));
  return members.flatMap(([key, member]) => {
    const lines = yamlLines(member);
    if (!isBlock(member)) return `${yamlString(key)}: ${lines.join('')}`;
    return [`${yamlString(key)}:`, ...lines.map((line) => (member.kind === 'slice' ? line : `  ${line}`))];
  });
}

function isBlock(value: Value): value is Extract<Value, { kind: 'map' | 'slice' | 'struct' }> {
  if (isKind(value, 'slice')) return value.items.length > 0;
  return (isKind(value, 'map') || isKind(value, 'struct')) && membersOf(value).length > 0;
}

/** Bare only where YAML 1.1 and 1.2 both read it back as the same string. */
function yamlString(text: Bytes): Bytes {
  const bare = /^[\p{L}_/](?:[\p{L}\p{N}_./@+=-]|[: ](?=[\p{L}\p{N}_./]))*$/u.test(fromBytes(text));
  if (bare && !/^(?:y|n|yes|no|on|off|true|false|null|e[+-]?\d+)$/i.test(text)) return text;
  const unprintable = (code: number) => (code >= 0x7f && code <= 0x9f) || code === 0xfeff || (code | 1) === 0xffff;
  const encode = (rune: Rune) => {
    if ('<>&'.includes(rune.bytes)) return rune.bytes;
    return unprintable(rune.code) ? `\\u${hex(rune.code, 4)}` : jsonRune(rune);
  };
  return `"${runesOf(text).map(encode).join('')}"`;
}
