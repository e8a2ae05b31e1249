import { StowageError } from '../../base/errors.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { SourceText, YamlNode } from '../../base/yaml/tree.ts';
import { type SetEntry, SOURCE_KINDS, type Source } from './source.ts';

export type SetKind = 'credential' | 'parameter';

/** Reads a set as Docker App, cnab-go or Porter writes it. All but its entries is ignored. */
export function parseSet(kind: SetKind, text: SourceText): Omit<SetEntry, 'environment'>[] {
  const root = parseQuietly(text);
  const list = member(root, `${kind}s`);
  if (list?.kind === 'null') return [];
  if (list?.kind !== 'list') {
    throw new StowageError(`a ${kind} set must have a list "${kind}s"`, { place: (list ?? root).place });
  }
  return list.items.map((item) => {
    const name = member(item, 'name');
    const { place } = item;
    if (name?.kind !== 'scalar' || !name.text) throw new StowageError(`this ${kind} has no "name"`, { place });
    const source = member(item, 'source');
    if (source?.kind === 'map') return { name: name.text, source: sourceOf(source), place };
    const hint = `Give it one of ${SOURCE_KINDS.join(', ')}, as in "source: {env: TOKEN}".`;
    throw new StowageError(`the "source" of "${name.text}" must be a mapping`, { place, hint });
  });
}

const member = (node: YamlNode, key: string) => (node.kind === 'map' ? node.entries.get(key)?.value : undefined);

/** A kind that only another tool knows is an error when the value is needed, and not before. */
function sourceOf(node: YamlNode): Source {
  return Object.fromEntries(
    SOURCE_KINDS.flatMap((kind) => {
      const value = member(node, kind);
      if (!value || value.kind === 'null') return [];
      if (value.kind === 'scalar') return [[kind, value.text]];
      throw new StowageError(`"${kind}" must be text`, { place: value.place, hint: 'Put quotes around it.' });
    }),
  );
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
