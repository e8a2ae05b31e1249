import { openRegistries, type Registries, type RegistryOptions } from '../../clients/registry/index.ts';
import type { BaseHost } from '../host.ts';

export interface FetchOptions {
  /** Asks the registry even if this machine has a bundle under the reference. */
  readonly pull?: boolean;
  /** Registries, as `host` or `host:port`, that may use plain HTTP or a certificate that cannot be verified. */
  readonly insecureRegistries?: readonly string[];
  /** Aborting it stops the transfers. */
  readonly signal?: AbortSignal;
}

export const registryOptionsOf = (
  { configFolder, env, reporter }: BaseHost,
  options: FetchOptions,
): RegistryOptions => ({
  configFolder,
  env,
  insecure: options.insecureRegistries,
  debug: reporter.debug,
  warn: reporter.warn,
  signal: options.signal,
});

export const registriesOf = (host: BaseHost, options: FetchOptions): Registries =>
  openRegistries(registryOptionsOf(host, options));
