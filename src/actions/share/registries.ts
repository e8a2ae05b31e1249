import { openRegistries, type Registries, type RegistryOptions } from '../../clients/registry/index.ts';
import type { BaseHost } from '../host.ts';

export interface SourceOptions {
  /** Asks the registry even if this machine has a bundle under the reference. */
  readonly pull?: boolean;
  /** Registries, as `host` or `host:port`, that may use plain HTTP or a certificate that cannot be verified. */
  readonly insecureRegistries?: readonly string[];
  /** Aborting it stops the transfers. */
  readonly signal?: AbortSignal;
}

export const registryOptionsOf = ({ configFolder, reporter }: BaseHost, options: SourceOptions): RegistryOptions => ({
  configFolder,
  insecure: options.insecureRegistries,
  debug: reporter.debug,
  warn: reporter.warn,
  signal: options.signal,
});

export const registriesOf = (host: BaseHost, options: SourceOptions): Registries =>
  openRegistries(registryOptionsOf(host, options));
