import { withListedFiles } from '../../package/load.ts';
import { splitPackage } from '../../package/split.ts';
import type { BaseHost } from '../host.ts';
import { loadLocalPackage } from '../share/local-package.ts';

export interface SplitOptions {
  /** The folder to create. By default it takes the place of the package. */
  readonly output?: string;
}

/** Turns a package into a folder. */
export async function split(host: BaseHost, application: string | undefined, { output }: SplitOptions) {
  const app = await withListedFiles(await loadLocalPackage(host, application, { isShared: true }));
  await splitPackage(app, output && host.locate(output));
  return { path: output ?? app.path };
}
