import { isUtf8 } from 'node:buffer';
import type { Warn } from '../../base/errors.ts';
import { TemplateBudget } from '../budget.ts';
import { type Bytes, fromBytes, toBytes } from '../gotemplate/bytes.ts';
import { renderBytes } from '../gotemplate/render.ts';
import { isKind, type Value } from '../gotemplate/values.ts';
import { goContext, type TemplateContext } from './context.ts';
import type { AdviseSkip } from './skip.ts';

export type EngineName = 'go' | 'handlebars';

export interface Template {
  /** What errors call it. */
  readonly file: string;
  /** Its path within the source. */
  readonly name: Bytes;
  readonly text: Bytes;
  /** Whether the text is the file's name rather than its content. */
  readonly isName?: boolean;
}

export type Render = (template: Template) => Bytes;

/** What becomes of a template's mistakes. */
export interface Reporting {
  readonly strict?: boolean;
  readonly warn?: Warn;
  readonly adviseSkip: AdviseSkip;
}

const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;
const ESCAPES = { go: '{{"{{"}}, or a whole expression as {{`${{ x }}`}}', handlebars: '\\{{' };

export async function openEngine(
  engine: EngineName,
  context: TemplateContext,
  { strict, warn, adviseSkip }: Reporting,
): Promise<Render> {
  const data = goContext(context);
  const budget = new TemplateBudget();
  const optionsFor = ({ name, isName }: Template) => {
    const skip = isName ? '' : ` To copy the file unchanged, ${adviseSkip(fromBytes(name))}.`;
    const hint = `To keep braces as text, write them as ${ESCAPES[engine]}.${skip}`;
    return { missingKey: strict ? 'error' : 'default', warn, hint, name, budget } as const;
  };
  if (engine === 'go') return (template) => renderBytes(template, data, optionsFor(template));

  const { renderHandlebars } = await import('../handlebars/render.ts');
  const [asText, asBytes] = [plain(data, fromBytes), plain(data, (bytes) => bytes)];
  return (template) => {
    const { file, text } = template;
    if (!isUtf8(Buffer.from(text, 'latin1'))) return renderHandlebars(template, asBytes, optionsFor(template));
    // Handlebars takes a byte-order mark for white space, and would trim it.
    const mark = BYTE_ORDER_MARK.exec(text)?.[0] ?? '';
    const source = { file, text: fromBytes(text.slice(mark.length)) };
    return mark + toBytes(renderHandlebars(source, asText, optionsFor(template)));
  };
}

/** The context for Handlebars, where each field answers to its JSON key as well. */
function plain(value: Value, decode: (bytes: Bytes) => string): unknown {
  if (typeof value === 'string') return decode(value);
  if (isKind(value, 'slice')) return value.items.map((item) => plain(item, decode));
  if (!isKind(value, 'map') && !isKind(value, 'struct')) return value;
  const object = Object.fromEntries([...value.entries].map(([key, item]) => [decode(key), plain(item, decode)]));
  for (const [name, jsonKey] of value.kind === 'struct' ? value.jsonKeys : []) {
    Object.defineProperty(object, jsonKey, { value: object[name] });
  }
  return object;
}
