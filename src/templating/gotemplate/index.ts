import type { SourceText } from '../../base/yaml/tree.ts';
import { fromBytes, toBytes } from './bytes.ts';
import { type RenderOptions, renderBytes } from './render.ts';
import { fromPlain } from './values.ts';

/** Renders Go's text/template over JSON-like data. Whole numbers are Go's `int`, and others `float64`. */
export function renderGoTemplate(source: SourceText, data: unknown, options: RenderOptions): string {
  return fromBytes(renderBytes({ ...source, text: toBytes(source.text) }, fromPlain(data), options));
}
