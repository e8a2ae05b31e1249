import { StowageError } from '../base/errors.ts';
import { didYouMean } from '../base/text/nearest.ts';
import type { SourceText } from '../base/yaml/tree.ts';

const ENGINES = {
  gotemplate: async (source: SourceText, data: unknown) =>
    (await import('../templating/gotemplate/render.ts')).renderGoTemplate(source, data, { missingKey: 'error' }),
  mustache: async (source: SourceText, data: unknown) =>
    (await import('../templating/handlebars/render.ts')).renderHandlebars(source, data, { missingKey: 'error' }),
};

/** A template engine that runs over the Compose text before it is read. */
export type Renderer = keyof typeof ENGINES;

const isRenderer = (name: string): name is Renderer => Object.hasOwn(ENGINES, name);

/** Reads the value of `DOCKERAPP_RENDERERS`: names in the order to run them, or `none`. */
export function parseRenderers(text: string | undefined): Renderer[] {
  const names = (text ?? '').split(',').map((name) => name.trim());
  return names
    .filter((name) => name !== '' && name !== 'none')
    .map((name) => {
      if (isRenderer(name)) return name;
      throw new StowageError(`DOCKERAPP_RENDERERS names the unknown renderer "${name}"`, {
        hint: didYouMean(name, Object.keys(ENGINES)) ?? 'Use gotemplate, mustache or none.',
      });
    });
}

export async function runRenderers(
  renderers: readonly Renderer[],
  source: SourceText,
  data: unknown,
): Promise<SourceText> {
  let result = source;
  for (const renderer of renderers) result = { ...source, text: await ENGINES[renderer](result, data) };
  return result;
}
