import { readFileSync } from 'node:fs';

/**
 * The files of the built-in templates of 0.1.1, as `builtInFiles` gave them. That release kept no copy of what it had
 * generated, so an update of its projects generates that again. A build replaces this module with the result.
 */
export const releasedFiles = (): Readonly<Record<string, string>> =>
  JSON.parse(readFileSync(new URL('../../../images/templates-0.1.1.json', import.meta.url), 'utf8'));
