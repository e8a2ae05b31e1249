import type { Warn } from '../errors.ts';
import type { SourceText } from '../yaml/tree.ts';
import { fromBytes, toBytes } from './bytes.ts';
import { renderBytes } from './render.ts';
import { fromPlain } from './values.ts';

export interface GoTemplateOptions {
  /** As Go's `missingkey` option: `error` fails, and `default` prints `<no value>`. */
  readonly missingKey: 'error' | 'default';
  /** Hears of each missing key that is not an error. */
  readonly warn?: Warn;
}

/** Renders Go's text/template over JSON-like data. Whole numbers are Go's `int`, and others `float64`. */
export function renderGoTemplate(source: SourceText, data: unknown, options: GoTemplateOptions): string {
  return fromBytes(renderBytes({ ...source, text: toBytes(source.text) }, fromPlain(data), options));
}
