import { splitShellWords } from '../syntax/shell-words.ts';
import { type Codec, withShortSyntax } from './codec.ts';
import { text, texts } from './scalars.ts';

/** Unlike other lists, it is replaced as a whole, and an empty one means something. */
const words: Codec<readonly string[]> = {
  read: (node, at) => (node.kind === 'list' ? texts.read(node, at) : at.expectedShape(node, 'text or a list')),
  write: (value) => value,
};

export const command = withShortSyntax(words, (_, node, at) => {
  const line = text.read(node, at);
  if (line === undefined) return undefined;
  const hint = 'Close it, or write the command as a list, one argument to an item.';
  return splitShellWords(line) ?? at.fail(node, 'has a quote or a backslash that is left open', hint);
});

export const healthTest = withShortSyntax(words, (line) => ['CMD-SHELL', line]);
