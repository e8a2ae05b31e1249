export type { RegistryOptions } from './options.ts';
export { openRegistries, type Registries } from './registries.ts';
export type { Repository } from './repository.ts';
