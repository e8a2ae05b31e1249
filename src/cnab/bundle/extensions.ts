import { isObject, own } from '../../base/json/value.ts';
import type { Bundle } from './bundle.ts';

export const EXTENSIONS = {
  docker: 'io.cnab.docker',
  parameterSources: 'io.cnab.parameter-sources',
  dependencies: 'io.cnab.dependencies',
  dependenciesV2: 'org.getporter.dependencies@v2',
  fileParameters: 'sh.porter.file-parameters',
} as const;

export const SUPPORTED_EXTENSIONS: readonly string[] = Object.values(EXTENSIONS);

/** Early bundles leave out the prefix, as in `docker`, and Porter still takes that. */
export const requiredExtensionsOf = ({ requiredExtensions = [] }: Bundle): string[] =>
  requiredExtensions.map((name) => SUPPORTED_EXTENSIONS.find((known) => known.split('.').at(-1) === name) ?? name);

export const requiresDocker = (bundle: Bundle): boolean => requiredExtensionsOf(bundle).includes(EXTENSIONS.docker);

export function asksForPrivilege({ custom }: Bundle): boolean {
  const settings = own(custom, EXTENSIONS.docker);
  return isObject(settings) && settings.privileged === true;
}

/** It reads no declaration, so it is cheap and never throws. */
export const mayHaveDependencies = ({ custom }: Bundle): boolean =>
  Boolean(own(custom, EXTENSIONS.dependencies) || own(custom, EXTENSIONS.dependenciesV2));
