import { HANDOVER_LABEL } from './names.ts';

export interface BaseImage {
  /** Also the folder of its Dockerfile. */
  readonly name: 'interpolator' | 'cnab-app-base';
  readonly executable: string;
  readonly description: string;
  readonly labels?: Readonly<Record<string, string>>;
}

export const INTERPOLATOR: BaseImage = {
  name: 'interpolator',
  executable: 'interpolator',
  description: 'Renders the files of a service template',
};

export const CNAB_APP_BASE: BaseImage = {
  name: 'cnab-app-base',
  executable: 'cnab-run',
  description: 'Installs and manages an Application Package',
  labels: { [HANDOVER_LABEL.name]: HANDOVER_LABEL.value },
};

export const BASE_IMAGES: readonly BaseImage[] = [INTERPOLATOR, CNAB_APP_BASE];
