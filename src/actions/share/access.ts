import { openRegistries, type Registries, type RegistryOptions } from '../../clients/registry/index.ts';
import type { ConfigHome, SourceOptions } from './config-home.ts';

export const registryOptionsOf = ({ configFolder, reporter }: ConfigHome, options: SourceOptions): RegistryOptions => ({
  configFolder,
  insecure: options.insecureRegistries,
  debug: reporter.debug,
  warn: reporter.warn,
  signal: options.signal,
});

export const registriesOf = (home: ConfigHome, options: SourceOptions): Registries =>
  openRegistries(registryOptionsOf(home, options));
