import type { RegistryOptions } from '../clients/registry/index.ts';
import type { BaseHost } from './host.ts';

export interface RegistryAccess {
  /** Registries, as `host` or `host:port`, that may use plain HTTP or a certificate that cannot be verified. */
  readonly insecureRegistries?: readonly string[];
  /** Aborting it stops the transfers. */
  readonly signal?: AbortSignal;
}

export const registryOptionsOf = (
  { configFolder, env, reporter }: BaseHost,
  options: RegistryAccess,
): RegistryOptions => ({
  configFolder,
  env,
  insecure: options.insecureRegistries,
  debug: reporter.debug,
  warn: reporter.warn,
  signal: options.signal,
});
