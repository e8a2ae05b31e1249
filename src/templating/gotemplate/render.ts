import { type Place, type Problem, StowageError, type Warn } from '../../base/errors.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import { TemplateBudget } from '../budget.ts';
import { type Bytes, fromBytes, toBytes } from './bytes.ts';
import { execute } from './execute.ts';
import { FUNCTIONS } from './functions/index.ts';
import { parse } from './syntax/parser.ts';
import { TemplateError } from './template-error.ts';
import { fromPlain, type Value } from './values.ts';

export interface TemplateOptions {
  /** As Go's `missingkey` option: `error` fails, and `default` prints `<no value>`. */
  readonly missingKey: 'error' | 'default';
  /** Hears of each missing key that is not an error, once for each place. */
  readonly warn?: Warn;
  /** The way out that a fault in the template is reported with. */
  readonly hint?: string;
  /** The name by which the template can call itself. The default is its file. */
  readonly name?: Bytes;
  /** Shared by the templates of one run. */
  readonly budget?: TemplateBudget;
}

/** Renders a template whose text, like the result, is in bytes. */
export function renderBytes(source: SourceText, data: Value, options: TemplateOptions): Bytes {
  const { missingKey, warn, name = toBytes(source.file), budget = new TemplateBudget() } = options;
  budget.allow(source.text.length);
  const reported = new Set<number | undefined>();
  const onMissing = ({ message, offset, hint }: TemplateError) => {
    if (reported.has(offset)) return;
    reported.add(offset);
    const problem: Problem = { message, hint, place: placeOf(source, offset) };
    if (missingKey === 'error') throw new StowageError(message, problem);
    warn?.(problem);
  };
  try {
    return execute(parse(name, source.text, FUNCTIONS), name, data, { onMissing, functions: FUNCTIONS, budget });
  } catch (error) {
    const fault =
      error instanceof RangeError ? new TemplateError('the template nests too deeply or prints too much') : error;
    if (!(fault instanceof TemplateError)) throw error;
    const hint = [fault.hint, options.hint].filter(Boolean).join(' ') || undefined;
    throw new StowageError(fault.message, { place: placeOf(source, fault.offset), hint });
  }
}

/** Columns count characters, as editors do, and not bytes. */
function placeOf({ file, text, firstLine = 1 }: SourceText, offset: number | undefined): Place {
  if (offset === undefined) return { file };
  const lines = text.slice(0, offset).split('\n');
  const column = [...fromBytes(lines.at(-1) ?? '').replace(/^\uFEFF/, '')].length + 1;
  return { file, line: firstLine + lines.length - 1, column };
}

/** Renders Go's text/template over JSON-like data. Whole numbers are Go's `int`, and others `float64`. */
export function renderGoTemplate(source: SourceText, data: unknown, options: TemplateOptions): string {
  return fromBytes(renderBytes({ ...source, text: toBytes(source.text) }, fromPlain(data), options));
}
