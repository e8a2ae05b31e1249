import { posix } from 'node:path';
import { StowageError } from '../../base/errors.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import { type FileUse, scanCompose } from '../../compose/scan.ts';
import { PLACEHOLDER } from '../../compose/translate/package-files.ts';
import type { AppPackage } from '../package.ts';
import { effectiveValues, isList, type ParameterValue, settable, unknownNames } from '../parameters/values.ts';
import { loadOptionsOf } from '../render.ts';
import type { Renderer } from '../renderers.ts';
import { expandTemplate } from '../template.ts';

/** Stands in a path for whatever a parameter may hold. It is of Unicode's private use, so no real name has it. */
const ANY = '\uf7ff';

/** `selectable` means that only other values than the defaults lead to the file. */
export type Usage = 'used' | 'selectable';

type Use = Pick<FileUse, 'kind' | 'path'>;
type Values = ReadonlyMap<string, { readonly value: ParameterValue }>;

/** The attachments that the Compose file uses under any profile, and those that it could use with other values. */
export async function usedFiles(app: AppPackage, renderers: readonly Renderer[]): Promise<Map<string, Usage>> {
  const defaults = effectiveValues(app, new Map());
  const changing = (change: (value: ParameterValue) => ParameterValue): Values =>
    effectiveValues(app, new Map([...settable(app)].map(([name, value]) => [name, { value: change(value ?? '') }])));
  const anything = changing(anyValue);
  const mentioned = renderers.length > 0 ? mentionedPaths(app.documents.compose.text) : [];
  const choosesBase = [app.documents.compose, ...app.overrideFiles].some(({ text }) =>
    /\bservice["']?:[^\n,}]*\$/.test(text),
  );

  const usage = new Map<string, Usage>(app.overrideFiles.map(({ path }) => [path, 'used']));
  // An empty value brings out the default in `${name:-default}`.
  for (const values of [defaults, anything, changing((value) => (typeof value === 'string' ? '' : value))]) {
    const unset = unknownNames(app, values);
    const source = await expandTemplate(app.documents.compose, renderers, values, unset).catch(ifRefused);
    const uses = [...(source ? scan(app, source, values) : []), ...(values === anything ? mentioned : [])];
    const opened = new Set<string>();
    for (const use of uses) {
      for (const path of matches(app, use)) {
        if (!usage.has(path)) usage.set(path, values === defaults ? 'used' : 'selectable');
        // The scan could not follow this path, and the file that it may select names further ones.
        const isOpen = use.path.includes(ANY) || mentioned.includes(use) || (values === anything && choosesBase);
        if (!isOpen || !['include', 'extends'].includes(use.kind) || opened.has(path)) continue;
        opened.add(path);
        const text = JSON.stringify({ include: [`./${path}`.split('$').join('$$')] });
        if (/\.(ya?ml|json)$/.test(path)) uses.push(...scan(app, { file: app.path, text }, values));
      }
    }
  }
  return usage;
}

/** A template may refuse the stand-in values, or give no YAML for them. */
function ifRefused(error: unknown): undefined {
  if (!(error instanceof StowageError)) throw error;
}

function scan(app: AppPackage, source: SourceText, values: Values): Use[] {
  try {
    return scanCompose(source, loadOptionsOf(app, values)).files.filter(({ inside }) => inside);
  } catch (error) {
    return ifRefused(error) ?? [];
  }
}

/** It keeps what makes a value a relative mount: the `./` before it, and the target after it. */
function anyValue(value: ParameterValue): ParameterValue {
  if (isList(value)) return value.length > 0 ? value.map(anyValue) : [ANY];
  if (typeof value !== 'string') {
    return Object.fromEntries(
      Object.entries(value).map(([key, member]) => [key, key === 'type' ? member : anyValue(member)]),
    );
  }
  return /^\.(\/|$)/.test(value) ? `./${ANY}${/:.*/.exec(value)?.[0] ?? ''}` : ANY;
}

/** No set of values takes every branch of a template, so each word of its text may be a path. */
function mentionedPaths(template: string): Use[] {
  const words = template
    .replace(/\{\{[^}]*\}\}\}?|\$\{[^}]*\}/g, (action) => [ANY, ...(action.match(/"[^"]*"/g) ?? [])].join(''))
    .replace(/(^|\s)#.*/g, '')
    .split(/[\s"',:[\]]+/)
    .flatMap((word) => word.match(/[\p{L}\p{N}]/u)?.input ?? []);
  return [...new Set(words)].map((word) => ({
    kind: word.startsWith('./') && !/\.ya?ml$/.test(word) ? 'bind' : 'include',
    path: posix.normalize(word).replace(/\/$/, ''),
  }));
}

function matches({ attachments }: AppPackage, { kind, path: pattern }: Use): string[] {
  const pieces = pattern.normalize().split(ANY);
  const inFolder = `${pattern === '.' ? '' : `${pattern.normalize()}/`}${ANY}`.split(ANY);
  return attachments
    .map(({ path }) => path)
    .filter((path) => {
      const name = path.normalize();
      return fits(name, pieces) || (kind === 'bind' && !PLACEHOLDER.test(name) && fits(name, inFolder));
    });
}

/** Whether the text is these pieces in order, with anything between them. */
function fits(text: string, [first = '', ...rest]: readonly string[]): boolean {
  const last = rest.pop();
  if (last === undefined) return text === first;
  let end = first.length;
  for (const piece of rest) {
    const start = text.indexOf(piece, end);
    if (start < 0) return false;
    end = start + piece.length;
  }
  return text.startsWith(first) && text.slice(end).endsWith(last);
}
