import type { Host } from '../host.ts';

/** All that reading a reference needs: no context and no engine. */
export type ConfigHome = Pick<Host, 'bundles' | 'configFolder' | 'reporter'>;

export interface SourceOptions {
  /** Asks the registry even if this machine has a bundle under the reference. */
  readonly pull?: boolean;
  /** Registries, as `host` or `host:port`, that may use plain HTTP or a certificate that cannot be verified. */
  readonly insecureRegistries?: readonly string[];
  /** Aborting it stops the transfers. */
  readonly signal?: AbortSignal;
}
