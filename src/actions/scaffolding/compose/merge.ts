import { isMap, isSeq } from 'yaml';
import { StowageError } from '../../../base/errors.ts';
import { printable } from '../../../base/text/printable.ts';
import { isEqual, isSameItem, longForm } from './forms.ts';
import { childOf, isNull, type List, type Mapping, pairOf, sourceService, textOf, type YamlValue } from './nodes.ts';

/** Two services' fragments are peers, and a conflict is an error. A production file is an overlay, and wins. */
type Relation = 'peer' | 'overlay';

type Path = readonly string[];

export const COMMANDS = ['command', 'entrypoint', 'test'];
const ORIGINS = ['file', 'environment', 'content', 'external'];

/** Merges the second mapping into the first. */
export function mergeInto(base: Mapping, other: Mapping, relation: Relation, path: Path = []): Mapping {
  // A comment above a mapping's first key is about that key, and must follow it.
  for (const map of [base, other]) {
    const first = map.items[0]?.key;
    if (!first || !map.commentBefore) continue;
    first.commentBefore = joinComments(map.commentBefore, first.commentBefore);
    map.commentBefore = undefined;
  }
  base.comment = joinComments(base.comment, other.comment);
  base.flow &&= base.items.length > 0;
  for (const pair of other.items) {
    const existing = pairOf(base, pair.key.value);
    if (relation === 'overlay' && pair.value?.tag === '!reset') base.delete(pair.key.value);
    else if (!existing) base.items.push(pair);
    else if (existing.value && pair.value) {
      existing.key.commentBefore = joinComments(existing.key.commentBefore, pair.key.commentBefore);
      existing.value = merge(existing.value, pair.value, relation, [...path, pair.key.value]);
    }
  }
  return base;
}

function merge(base: YamlValue, other: YamlValue, relation: Relation, path: Path): YamlValue {
  const key = path.at(-1) ?? '';
  if (relation === 'overlay' && other.tag === '!override') return Object.assign(other, { tag: undefined });
  if (isNull(other) || isEqual(base, other)) return base;
  if (isNull(base)) return other;
  if (path.length === 1 && key === 'version') return isNewer(other, base) ? other : base;
  if (!changesOrigin(base, other, path)) {
    const [left, right] = [longForm(base, key), longForm(other, key)];
    if (isMap(left) && isMap(right)) return mergeInto(left, right, relation, path);
    if (isSeq(left) && isSeq(right) && !COMMANDS.includes(key)) return mergeLists(left, right, relation, path);
  }
  return settle(base, other, relation, path);
}

function mergeLists(base: List, other: List, relation: Relation, path: Path): List {
  for (const item of other.items) {
    const index = base.items.findIndex((each) => isSameItem(each, item, path.at(-1) ?? ''));
    const existing = base.items[index];
    if (!existing) base.items.push(item);
    else if (!isEqual(existing, item)) base.items[index] = settle(existing, item, relation, path);
  }
  return base;
}

/** The values are left out of the error, as they may be passwords. */
function settle(base: YamlValue, other: YamlValue, relation: Relation, path: Path): YamlValue {
  if (relation === 'overlay') return other;
  const services = `"${sourceService.get(base)}" and "${sourceService.get(other)}"`;
  throw new StowageError(`the Compose files of ${services} disagree about ${printable(path.join('.'))}`, {
    hint: 'Give the two the same parameters, or scaffold them as separate projects.',
  });
}

/** A secret that is a file on one side and external on the other cannot be both, nor can any other resource. */
function changesOrigin(base: YamlValue, other: YamlValue, [section, ...rest]: Path): boolean {
  if (rest.length !== 1 || !['secrets', 'configs', 'volumes', 'networks'].includes(section ?? '')) return false;
  const [before, after] = [base, other].map((node) => ORIGINS.find((key) => childOf(node, key)));
  return after !== undefined && before !== after;
}

const isNewer = (version: YamlValue, than: YamlValue) =>
  (textOf(version) ?? '').localeCompare(textOf(than) ?? '', 'en', { numeric: true }) > 0;

const joinComments = (...comments: (string | null | undefined)[]) =>
  [...new Set(comments.filter(Boolean))].join('\n') || undefined;
