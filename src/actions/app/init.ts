import { initPackage } from '../../package/init/init.ts';
import type { BaseHost } from '../host.ts';

export interface InitAppOptions {
  /** Where to create the package, and to look for a Compose file. By default it is the working folder. */
  readonly folder?: string;
  readonly composeFile?: string;
  readonly description?: string;
  /** Each is `name` or `name:email`. By default it is the current user. */
  readonly maintainers?: readonly string[];
  readonly singleFile?: boolean;
}

/** Creates a package, from a Compose project if there is one. */
export async function init({ reporter, locate }: BaseHost, name: string, { folder = '.', ...options }: InitAppOptions) {
  const composeFile = options.composeFile && locate(options.composeFile);
  const created = await initPackage(name, { ...options, composeFile, folder: locate(folder), warn: reporter.warn });
  for (const attachment of created.attachments) reporter.progress(`Attached ${attachment}`);
  return created;
}
