import { mergedText, mergePackage } from '../../package/merge.ts';
import { loadLocalPackage } from '../share/local-package.ts';

export interface MergeOptions {
  /** The file to write. By default it takes the place of the package. */
  readonly output?: string;
  /** Only give the text, and write nothing. */
  readonly dryRun?: boolean;
}

/** Turns a package into a single file. */
export async function merge(application: string | undefined, { output, dryRun }: MergeOptions) {
  const app = await loadLocalPackage(application);
  const text = mergedText(app);
  if (!dryRun) await mergePackage(app, output);
  return { path: output ?? app.path, text };
}
