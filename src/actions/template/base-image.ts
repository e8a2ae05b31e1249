import { ensureBaseImage } from '../../clients/base-images/ensure.ts';
import { INTERPOLATOR } from '../../clients/base-images/kinds.ts';
import { INTERPOLATOR_IMAGE } from '../../clients/base-images/names.ts';
import type { TemplateHost } from './host.ts';

export interface BaseImageResult {
  /** The name to put after `FROM`. */
  readonly image: string;
  readonly id: string;
}

/** Builds the interpolator's image if the engine lacks it. */
export async function baseImage(host: TemplateHost): Promise<BaseImageResult> {
  const { Id } = await ensureBaseImage(INTERPOLATOR, { ...host, engine: await host.connect(), signal: host.signal() });
  return { image: INTERPOLATOR_IMAGE, id: Id };
}
