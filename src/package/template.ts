import { isDeepStrictEqual } from 'node:util';
import { StowageError } from '../base/errors.ts';
import { parseYaml } from '../base/yaml/parse.ts';
import type { SourceText, YamlNode } from '../base/yaml/tree.ts';
import { sizeOf } from '../compose/budget.ts';
import type { ComposeSource } from '../compose/options.ts';
import { hasBraces, mapTexts, maskBraces, unmaskBraces } from '../compose/variables/braces.ts';
import { isList, nest, type ParameterValue } from './parameters/values.ts';
import { type Renderer, runRenderers } from './renderers.ts';

const MAX_GROWTH_MIB = 1;

/** The characters that can mean something to YAML, where they stand. */
const SYNTAX = /[\n\r\t"'\\,[\]{}]|:(?=\s|$)|(?<=^|\s)#|^[ &*!|>%@`~]|^[-?](?=\s|$)| $/g;
/** Syntax is hidden by moving it into a private-use block of Unicode. */
const MASK_BASE = 0xf700;
const MASKED = /[\uf700-\uf77f]/g;

const mask = (text: string) => text.replace(SYNTAX, (found) => String.fromCharCode(MASK_BASE + found.charCodeAt(0)));
const unmask = (text: string) => text.replace(MASKED, (found) => String.fromCharCode(found.charCodeAt(0) - MASK_BASE));

/**
 * Runs the renderers over the Compose text. A template pastes values in before YAML is read, so a value could add
 * structure. To rule that out it is rendered again with the syntax in the values hidden, and both must read the same.
 * A parameter in `unset` prints as its own `${name}`.
 */
export async function expandTemplate(
  source: SourceText,
  renderers: readonly Renderer[],
  values: ReadonlyMap<string, { readonly value: ParameterValue }>,
  unset: readonly string[],
): Promise<ComposeSource> {
  if (renderers.length === 0) return source;
  const texts = [...values].map(([name, { value }]) => [name, mapTexts(value, escapeDollars)] as const);
  const dataWith = (change: (text: string, name: string) => string) => {
    const given = texts.map(([name, value]) => [name, mapTexts(value, (text) => change(text, name))] as const);
    const placeholders = unset.map((name) => [name, `\${${name}}`] as const);
    return typed(nest([...given, ...placeholders]));
  };
  const render = (hidden: readonly string[]) => {
    const names = new Set(hidden);
    const data = dataWith((text, name) => (names.has(name) ? mask(text) : text));
    const isChainWithBraces =
      renderers.length > 1 && texts.some(([name, value]) => !names.has(name) && hasBraces(value));
    return isChainWithBraces
      ? runChain(renderers, source, data, dataWith(maskBraces))
      : renderWithinLimit(renderers, source, data);
  };
  const risky = texts.filter(([, value]) => !isDeepStrictEqual(mapTexts(value, mask), value)).map(([name]) => name);
  const result = await render([]);
  if (risky.length === 0) return result;

  const intended = shapeOf(parseYaml(await render(risky)));
  if (readsAs(result, intended)) {
    if (!texts.some(([, value]) => hasBraces(value))) return result;
    return { ...result, maskedText: (await renderWithinLimit(renderers, source, dataWith(maskBraces))).text };
  }
  // Bisects for the first value that cannot be shown as it is.
  let [sound, unsound] = [0, risky.length];
  while (unsound - sound > 1) {
    const middle = (sound + unsound) >> 1;
    if (readsAs(await render(risky.slice(middle)), intended)) sound = middle;
    else unsound = middle;
  }
  const name = risky[sound];
  throw new StowageError(`the value of "${name}" would be read as YAML syntax where the template prints it`, {
    code: 'invalid-value',
    place: { file: source.file },
    hint: `Write \${${name}} there instead, which always stays text.`,
  });
}

/** Reading YAML takes far longer than printing it, so a runaway result is refused unread. */
async function renderWithinLimit(renderers: readonly Renderer[], source: SourceText, data: unknown) {
  const result = await runRenderers(renderers, source, data);
  if (result.text.length <= source.text.length + sizeOf(data).characters + MAX_GROWTH_MIB * 2 ** 20) return result;
  throw new StowageError(`the template adds more than the limit of ${MAX_GROWTH_MIB} MiB to the Compose file`, {
    place: { file: source.file },
    hint: 'Look for a loop that is longer than you meant, and write ${name} for a large parameter.',
  });
}

/** The braces that one renderer pastes in stay masked until the last has run, which would take them for its own. */
async function runChain(renderers: readonly Renderer[], source: SourceText, data: unknown, maskedData: unknown) {
  let result = source;
  for (const renderer of renderers) {
    const plain = await renderWithinLimit([renderer], result, data);
    const masked = await renderWithinLimit([renderer], result, maskedData);
    result = withBraces(masked.text) === withBraces(plain.text) ? masked : plain;
  }
  return { ...result, text: withBraces(result.text) };
}

const escapeDollars = (text: string) => text.split('$').join('$$');

/** Go's `quote` spells a masked brace out. */
const withBraces = (text: string) => unmaskBraces(text).replaceAll('\\uf77b', '{').replaceAll('\\uf77d', '}');

/** Conditions need booleans and numbers. Only text that prints back unchanged is converted. */
function typed(value: ParameterValue): unknown {
  if (value === 'true' || value === 'false') return value === 'true';
  if (typeof value === 'string') return /^(?:0|-?[1-9]\d{0,14})$/.test(value) ? Number(value) : value;
  if (isList(value)) return value.map(typed);
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, typed(member)]));
}

function shapeOf(node: YamlNode): unknown {
  if (node.kind === 'null') return null;
  // A block scalar folds the line ends of a pasted value into its own.
  if (node.kind === 'scalar') return unmask(node.text).replace(/\n+$/, '');
  if (node.kind === 'list') return node.items.map(shapeOf);
  return new Map([...node.entries].map(([key, { value }]) => [unmask(key), shapeOf(value)]));
}

function readsAs(source: SourceText, shape: unknown): boolean {
  try {
    return isDeepStrictEqual(shapeOf(parseYaml(source)), shape);
  } catch (error) {
    if (error instanceof StowageError) return false;
    throw error;
  }
}
