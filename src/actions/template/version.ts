import { VERSION } from '../../base/version.ts';
import { INTERPOLATOR_IMAGE } from '../../clients/base-images/names.ts';

export interface TemplatesVersion {
  readonly version: string;
  readonly interpolatorImage: string;
}

export const version = (): TemplatesVersion => ({ version: VERSION, interpolatorImage: INTERPOLATOR_IMAGE });
