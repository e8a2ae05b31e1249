import { withListedFiles } from '../../package/load.ts';
import { mergedText, mergePackage } from '../../package/merge.ts';
import type { BaseHost } from '../host.ts';
import { loadLocalPackage } from '../share/local-package.ts';

export interface MergeOptions {
  /** The file to write. By default it takes the place of the package. */
  readonly output?: string;
  /** Only give the text, and write nothing. */
  readonly dryRun?: boolean;
}

/** Turns a package into a single file. */
export async function merge(host: BaseHost, application: string | undefined, { output, dryRun }: MergeOptions) {
  const app = await withListedFiles(await loadLocalPackage(host, application, { isShared: true }));
  const text = mergedText(app);
  if (!dryRun) await mergePackage(app, output && host.locate(output));
  return { path: output ?? app.path, text };
}
