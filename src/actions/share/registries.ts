import { openRegistries, type Registries } from '../../clients/registry/index.ts';
import type { BaseHost } from '../host.ts';
import { type RegistryAccess, registryOptionsOf } from '../registry-options.ts';
import type { VerifyOptions } from '../verify-options.ts';

export interface FetchOptions extends RegistryAccess, VerifyOptions {
  /** Asks the registry even if this machine has a bundle under the reference. */
  readonly pull?: boolean;
}

export const registriesOf = (host: BaseHost, options: RegistryAccess): Registries =>
  openRegistries(registryOptionsOf(host, options));
