import { StowageError } from '../../../base/errors.ts';
import { attachment } from '../../../compose/translate/package-files.ts';
import { readAttachment } from '../../../package/files.ts';
import { packageInLayer } from '../../../package/installer/layer.ts';
import { renderPackage } from '../../../package/render.ts';
import type { Renderer } from '../../../package/renderers.ts';

/** Whether a package has a sensitive parameter's default in it, or a Compose secret's file. In doubt, it has. */
export async function holdsSecrets(layer: Buffer, renderers: readonly Renderer[]): Promise<boolean> {
  try {
    const app = await packageInLayer(layer, 'the package');
    if ([...app.sensitive].some((name) => app.parameters.get(name))) return true;
    if (app.attachments.length === 0) return false;
    const { secrets } = await renderPackage(app, { renderers, profiles: ['*'], allowMissing: true, warn: () => {} });
    const reader = { readFile: (path: string) => readAttachment(app, path) };
    return [...secrets.values()].some(({ file }) => attachment(reader, file));
  } catch (error) {
    if (error instanceof StowageError) return true;
    throw error;
  }
}
