import { digestOf } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { builtInFiles } from './built-in-files.ts';

interface BuiltInFile {
  /** Relative to the assets folder, with `/` between its parts. */
  readonly path: string;
  readonly content: Buffer;
  readonly mode: number;
}

interface BuiltInAssets {
  readonly files: readonly BuiltInFile[];
  /** Globs for the interpolator's `-skip-template`. There may be none. */
  readonly skip: readonly string[];
  /** Changes whenever the template would write something else. */
  readonly digest: string;
}

/** The text of the built-in library.yaml. */
export const builtInLibrary = (): string => builtInFiles()['library.yaml'] ?? '';

/** What the image of a built-in service template would give the interpolator. */
export function builtInAssets(name: string, all = builtInFiles()): BuiltInAssets {
  const folder = `${name}/assets/`;
  const texts = Object.entries(all)
    .filter(([path]) => path.startsWith(folder))
    .map(([path, text]) => [path.slice(folder.length), text] as const);
  if (texts.length === 0) {
    throw new StowageError(`there is no built-in service template ${JSON.stringify(name)}`, {
      code: 'not-found',
      hint: 'Run `docker-template list` to see the templates.',
    });
  }
  const skip = /^CMD \["-skip-template", "(.+)"\]$/m.exec(all[`${name}/Dockerfile`] ?? '')?.[1]?.split(',') ?? [];
  return {
    // The mode comes from the content, since neither a checkout on Windows nor an archive is sure to keep it.
    files: texts.map(([path, text]) => ({
      path,
      content: Buffer.from(text),
      mode: text.startsWith('#!') ? 0o755 : 0o644,
    })),
    skip,
    digest: digestOf(JSON.stringify([texts, skip])),
  };
}
