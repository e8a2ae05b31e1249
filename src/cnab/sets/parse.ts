import { type Problem, StowageError } from '../../base/errors.ts';
import { nearest } from '../../base/text/nearest.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import { memberOf, type SourceText, type YamlMap, type YamlNode } from '../../base/yaml/tree.ts';
import { type SetEntry, SOURCE_KINDS, type Source } from './source.ts';

export type SetKind = 'credential' | 'parameter';

/** Reads a set as Docker App, cnab-go or Porter writes it. All but its entries is ignored. */
export function parseSet(kind: SetKind, text: SourceText): Omit<SetEntry, 'environment'>[] {
  const root = parseQuietly(text);
  const list = memberOf(root, `${kind}s`);
  if (list?.kind === 'null') return [];
  if (list?.kind !== 'list') {
    throw new StowageError(`a ${kind} set must have a list "${kind}s"`, { place: (list ?? root).place });
  }
  return list.items.map((item) => {
    const name = memberOf(item, 'name');
    const { place } = item;
    if (name?.kind !== 'scalar' || !name.text) throw new StowageError(`this ${kind} has no "name"`, { place });
    const source = memberOf(item, 'source');
    if (source?.kind === 'map') {
      const read = sourceOf(source);
      return { name: name.text, source: read, place, ignored: ignoredKeys(name.text, source, read) };
    }
    const hint = `Give it one of ${SOURCE_KINDS.join(', ')}, as in "source: {env: TOKEN}".`;
    throw new StowageError(`the "source" of "${name.text}" must be a mapping`, { place, hint });
  });
}

/** A kind that only another tool knows is an error when the value is needed, and not before. */
function sourceOf(node: YamlNode): Source {
  return Object.fromEntries(
    SOURCE_KINDS.flatMap((kind) => {
      const value = memberOf(node, kind);
      if (!value || value.kind === 'null') return [];
      if (value.kind === 'scalar') return [[kind, value.text]];
      throw new StowageError(`"${kind}" must be text`, { place: value.place, hint: 'Put quotes around it.' });
    }),
  );
}

/** Only `env` falls back on another kind, which is `value`. An unknown key is not quoted, as it may be a stray secret. */
function ignoredKeys(name: string, node: YamlMap, source: Source): Problem[] {
  const used = SOURCE_KINDS.find((kind) => source[kind]) ?? SOURCE_KINDS.findLast((kind) => kind in source);
  if (!used) return [];
  return [...node.entries].flatMap(([key, { keyPlace: place, value }]) => {
    if (key === used || (key === 'value' && used === 'env')) return [];
    const kind = SOURCE_KINDS.find((each) => each === key);
    // Other tools write every kind, and leave those that they do not use empty.
    if (kind && (value.kind !== 'scalar' || !value.text)) return [];
    const meant = kind ? undefined : nearest(key, SOURCE_KINDS);
    const what = kind ? `"${kind}"` : 'this unknown key';
    const message = `"${name}" comes from its "${used}", so ${what} is ignored`;
    return { message, place, hint: meant ? `Did you mean "${meant}"?` : 'Remove one of the two.' };
  });
}

/** The parser's own messages may quote the text. */
function parseQuietly(text: SourceText): YamlNode {
  try {
    return parseYaml(text);
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
    const hint = 'Check the indentation and for repeated keys, and put quotes around values with special characters.';
    throw new StowageError('this is not valid YAML or JSON', { place: error.problems[0].place, hint });
  }
}
