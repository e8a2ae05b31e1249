import { VERSION } from '../../base/version.ts';
import { CNAB_BASE_IMAGE } from '../../clients/base-images/names.ts';

export interface AppVersion {
  readonly version: string;
  /** The template languages that a package may use. */
  readonly renderers: readonly string[];
  /** The image that installer images are built on. */
  readonly baseImage: string;
}

export const version = (): AppVersion => ({
  version: VERSION,
  renderers: ['gotemplate', 'mustache'],
  baseImage: CNAB_BASE_IMAGE,
});
