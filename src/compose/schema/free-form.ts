import type { Codec, FreeForm } from './codec.ts';
import { dictionary, list } from './collections.ts';

/** Any YAML. A bare scalar is a number or a boolean only if it would be written back the same; else it is text. */
export const freeForm: Codec<FreeForm> = {
  read(node, at) {
    if (node.kind === 'null') return null;
    if (node.kind === 'list') return items.read(node, at);
    if (node.kind === 'map') return entries.read(node, at);
    if (!node.plain) return node.text;
    if (node.text === 'true' || node.text === 'false') return node.text === 'true';
    return /^-?[\d.]+$/.test(node.text) && String(Number(node.text)) === node.text ? Number(node.text) : node.text;
  },
  write(value) {
    if (value instanceof Map) return entries.write(value) ?? value;
    return Array.isArray(value) ? (items.write(value) ?? value) : value;
  },
};

const items = list(freeForm);
const entries = dictionary(freeForm);
