import { type Bytes, fromBytes } from '../gotemplate/bytes.ts';

/** Says how to have a file copied and not rendered, as the end of a sentence. That depends on what the user runs. */
export type AdviseSkip = (path: string) => string;

export const adviseFlag: AdviseSkip = (path) => `pass -skip-template "${path}"`;

/** A glob matches at any depth unless it starts with `/` or `./`. One that matches a folder covers all within it. */
export async function matchGlobs(globs: readonly string[]): Promise<(path: Bytes) => boolean> {
  if (globs.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const patterns = globs.flatMap((glob) => {
    const pattern = glob.replace(/\/+$/, '').replace(/^(?:\.?\/)?/, (anchor) => (anchor ? '' : '**/'));
    return [pattern, `${pattern}/**`];
  });
  const matches = picomatch(patterns, { dot: true, nonegate: true });
  // An error's hint offers the plain path, which must work even if it holds a glob's special characters.
  return (path) => globs.includes(fromBytes(path)) || matches(fromBytes(path));
}
