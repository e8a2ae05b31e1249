import type { Warn } from '../../base/errors.ts';
import { formatCompose } from '../../compose/format.ts';
import type { AppPackage } from '../../package/package.ts';
import { resolveOverrides } from '../../package/parameters/overrides.ts';
import { renderPackage } from '../../package/render.ts';
import { parseRenderers } from '../../package/renderers.ts';

export interface RenderOptions {
  readonly parameterFiles?: readonly string[];
  /** Each is `KEY=VALUE`. */
  readonly set?: readonly string[];
  readonly profiles?: readonly string[];
  readonly format?: 'yaml' | 'json';
  readonly warn?: Warn;
}

/** A package's Compose file with its parameters filled in. It is text, so that the model behind it stays free to change. */
export async function renderCompose(app: AppPackage, options: RenderOptions = {}): Promise<string> {
  const { parameterFiles: files = [], set: sets = [], profiles, format = 'yaml', warn = () => {} } = options;
  const overrides = resolveOverrides(app.parameters, { files, sets }, warn);
  const renderers = parseRenderers(process.env.DOCKERAPP_RENDERERS);
  return formatCompose(await renderPackage(app, { overrides, renderers, profiles, warn }), format);
}
