import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Pair,
  parseAllDocuments,
  Scalar,
  YAMLMap,
  YAMLSeq,
} from 'yaml';
import { StowageError } from '../../../base/errors.ts';
import { parseYaml } from '../../../base/yaml/parse.ts';
import type { SourceText } from '../../../base/yaml/tree.ts';
import { type Mapping, mappingOf, sourceService, type YamlValue } from './nodes.ts';

/** A service's Compose file, with its comments and with every scalar as text. */
export function readFragment({ file, text }: SourceText, service: string): Mapping | undefined {
  // Parsed twice: ours enforces the limits and explains mistakes, and only the yaml package keeps comments.
  const { kind, place } = parseYaml({ file, text });
  if (kind === 'null') return undefined;
  const document = parseAllDocuments(text, { schema: 'failsafe', uniqueKeys: false }).find((it) => isMap(it.contents));
  const root = document && expand(document.contents, document, service);
  if (!document || !isMap(root)) throw new StowageError('a Compose file must be a mapping', { place });
  root.commentBefore = [document.commentBefore, root.commentBefore].filter(Boolean).join('\n');
  root.comment = [root.comment, document.comment].filter(Boolean).join('\n');
  return root;
}

/** A copy without aliases and merge keys, as two fragments may use one anchor for different things. */
function expand(node: unknown, document: Document, service: string): YamlValue {
  if (isAlias(node)) return expand(node.resolve(document), document, service);
  const copied = copy(node, (child) => expand(child, document, service));
  if (isNode(node)) {
    const { comment, commentBefore, spaceBefore, tag } = node;
    Object.assign(copied, { comment, commentBefore, spaceBefore, tag });
    if ('flow' in node) Object.assign(copied, { flow: node.flow });
  }
  sourceService.set(copied, service);
  return copied;
}

function copy(node: unknown, expandChild: (child: unknown) => YamlValue): YamlValue {
  if (isSeq(node)) return Object.assign(new YAMLSeq<YamlValue>(), { items: node.items.map(expandChild) });
  if (!isMap(node)) {
    const { value, type } = isScalar(node) ? node : { value: '', type: Scalar.PLAIN };
    return Object.assign(new Scalar(String(value ?? '')), { type });
  }
  const map = mappingOf([]);
  const inherited: Mapping[] = [];
  for (const pair of node.items) {
    const [key, value] = [expandChild(pair.key), expandChild(pair.value)];
    if (!isScalar(key)) continue;
    if (key.value !== '<<' || key.type !== Scalar.PLAIN) map.items.push(new Pair(key, value));
    else inherited.push(...(isSeq(value) ? value.items : [value]).filter((item) => item instanceof YAMLMap));
  }
  for (const pair of inherited.flatMap(({ items }) => items)) if (!map.has(pair.key.value)) map.items.push(pair);
  return map;
}
