import manifest from '../../package.json' with { type: 'json' };

export const VERSION: string = manifest.version;

/** Users' Dockerfiles name the base images by these, so an engine that lacks one gets the present image under its tag. */
export const EARLIER_VERSIONS: readonly string[] = ['0.1.0', '0.1.1'];
