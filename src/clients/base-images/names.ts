import { EARLIER_VERSIONS, VERSION } from '../../base/version.ts';

/** The bundler defines this when the build is given `REGISTRY=`. */
declare const STOWAGE_REGISTRY: string | undefined;

/** Under `localhost`, a missing image is never fetched from a stranger's account on Docker Hub. */
const DEFAULT_PREFIX = 'localhost/stowage';

export const BASE_IMAGE_PREFIX: string = typeof STOWAGE_REGISTRY === 'string' ? STOWAGE_REGISTRY : DEFAULT_PREFIX;

/** What every invocation image is built on. */
export const CNAB_BASE_IMAGE = `${BASE_IMAGE_PREFIX}/cnab-app-base:${VERSION}`;

/** What service templates are built on. */
export const INTERPOLATOR_IMAGE = `${BASE_IMAGE_PREFIX}/interpolator:${VERSION}`;

/** Whether a name means this program's interpolator: by a version up to this one, or as `latest`. */
export const isInterpolatorImage = (name: string): boolean =>
  [BASE_IMAGE_PREFIX, DEFAULT_PREFIX].some((prefix) =>
    [VERSION, ...EARLIER_VERSIONS, 'latest', ''].some((tag) => name === `${prefix}/interpolator${tag && `:${tag}`}`),
  );

/** Says which handover an image's run tool reads. Images outlive their release, so a new format needs a new value. */
export const HANDOVER_LABEL = { name: 'io.stowage.handover', value: '1' } as const;
