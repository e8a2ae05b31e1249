import { posix } from 'node:path';

export const OUTPUTS_FOLDER = '/cnab/app/outputs';
export const BUNDLE_FILE = '/cnab/bundle.json';
export const CLAIM_FILE = '/cnab/claim.json';
export const IMAGE_MAP_FILE = '/cnab/app/image-map.json';
export const RELOCATION_FILE = '/cnab/app/relocation-mapping.json';
export const RUN_TOOL = '/cnab/app/run';

/** A bundle's relative paths start at the root. */
export const absolute = (path: string): string => posix.resolve('/', path);

export const isBeneath = (path: string, folder: string): boolean => path.startsWith(`${folder}/`);
