import { decodeText } from '../../base/text/decode.ts';

export const IGNORE_FILE = '.dockerappignore';

/** What a file of patterns says of a path, if anything. A folder's path ends in a slash. */
export type Rules = (path: string) => 'ignored' | 'included' | undefined;

/** Patterns in the syntax of `.gitignore`. */
export async function gitRules(text: string): Promise<Rules> {
  const { default: ignore } = await import('ignore');
  const patterns = ignore({ ignorecase: false, allowRelativePaths: true }).add(text);
  return (path) => {
    const { ignored, unignored } = patterns.test(path);
    return ignored ? 'ignored' : unignored ? 'included' : undefined;
  };
}

/** Git matches nothing with `./name` or an indented line. Here that would publish a file that its author has listed. */
export const readIgnoreFile = (bytes: Buffer, file: string): Promise<Rules> =>
  gitRules(
    tidyLines(decodeText(bytes, file))
      .replace(/^[ \t]+/gm, '')
      .replace(/^(!?)\.\//gm, '$1/'),
  );

/** Another tool's list. It is not ours to refuse, so bytes that are not text only match nothing. */
export function decodeList(bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return tidyLines(new TextDecoder(encoding).decode(bytes));
}

const tidyLines = (text: string) => text.replace(/\t?(\r\n?|\n)/g, '\n');

/** The pattern that matches this path as it is spelt. */
export const patternFor = (path: string) => path.replace(/[\\*?[\]]|^[#! ]| $/g, '\\$&');
