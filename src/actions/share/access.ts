import { openRegistries, type Registries, type RegistryOptions } from '../../clients/registry/index.ts';
import type { Shelf, SourceOptions } from './config-home.ts';

export const registryOptionsOf = ({ configFolder, reporter }: Shelf, options: SourceOptions): RegistryOptions => ({
  configFolder,
  insecure: options.insecureRegistries,
  debug: reporter.debug,
  warn: reporter.warn,
  signal: options.signal,
});

export const registriesOf = (shelf: Shelf, options: SourceOptions): Registries =>
  openRegistries(registryOptionsOf(shelf, options));
