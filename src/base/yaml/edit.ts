import { type Document, isScalar, parseDocument, visit } from 'yaml';
import { emitYaml } from './emit.ts';

/** With no types, every value that stays is written as it was: `1.10` does not become `1.1`. */
export const editable = (text: string): Document => parseDocument(text, { schema: 'failsafe' });

/** A node whose text no reader takes for another type. */
export function nodeOf(document: Document, value: unknown) {
  const node = document.createNode(value, { aliasDuplicateObjects: false });
  visit(node, {
    Scalar(key, scalar) {
      if (scalar.value === null) scalar.value = '';
      else if (key !== 'key' && emitYaml(String(scalar.value)).trimEnd() !== scalar.value) scalar.type = 'QUOTE_DOUBLE';
    },
  });
  return node;
}

/** Sets top-level keys, and removes those whose value is `undefined`. The rest keeps its comments and its order. */
export function withKeys(text: string, values: Iterable<readonly [string, unknown]>): string {
  const document = editable(text);
  if (isScalar(document.contents)) document.contents = null;
  for (const [key, value] of values) {
    if (value !== undefined) document.set(key, nodeOf(document, value));
    else if (document.has(key)) document.delete(key);
  }
  return document.toString({ lineWidth: 0, indentSeq: /:\n +- /.test(text) });
}
