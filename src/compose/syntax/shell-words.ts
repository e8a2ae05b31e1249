/**
 * Splits a command line at spaces, with quotes and backslashes as `docker stack deploy` reads them. No shell runs, so
 * `$`, `;` and `|` are ordinary characters. Gives nothing if a quote or a backslash is left open.
 */
export function splitShellWords(line: string): string[] | undefined {
  const words: string[] = [];
  let word: string | undefined;
  let quote: string | undefined;
  for (let index = 0; index < line.length; index++) {
    const character = line.charAt(index);
    if (character === '\\' && quote !== "'") {
      if (++index === line.length) return undefined;
      word = (word ?? '') + line.charAt(index);
    } else if (character === quote) {
      quote = undefined;
    } else if (!quote && `"'`.includes(character)) {
      quote = character;
      word ??= '';
    } else if (!quote && ' \t\r\n'.includes(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else {
      word = (word ?? '') + character;
    }
  }
  if (word !== undefined) words.push(word);
  return quote ? undefined : words;
}
