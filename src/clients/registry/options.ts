import type { Warn } from '../../base/errors.ts';
import type { RegistryAuth } from '../../compose/images/registry-auth.ts';

export interface RegistryOptions {
  /** Docker's folder, for logins and `certs.d`. */
  readonly configFolder: string;
  /** Takes the place of the logins in that folder. */
  readonly login?: () => RegistryAuth | undefined;
  /** Registries, as `host` or `host:port`, that may use plain HTTP or a certificate that cannot be verified. */
  readonly insecure?: readonly string[];
  readonly signal?: AbortSignal;
  readonly debug?: (line: string) => void;
  readonly warn?: Warn;
  /** For proxies, certificates and logins. The default is the process's own. */
  readonly env?: NodeJS.ProcessEnv;
  readonly timing?: Timing;
}

export interface Timing {
  /** How long a connection may be silent. */
  readonly stallMs: number;
  /** Before each further attempt, unless the server asks for more. */
  readonly pausesMs: readonly number[];
}

export const DEFAULT_TIMING: Timing = { stallMs: 60_000, pausesMs: [200, 1000, 2000, 4000, 8000] };
