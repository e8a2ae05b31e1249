import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * The text of each file in images/templates, by its path there. A build replaces this module with one that holds the
 * result (scripts/build/substitutes.ts), so nothing that is installed looks for the folder.
 */
export function builtInFiles(): Readonly<Record<string, string>> {
  const root = fileURLToPath(new URL('../../../images/templates', import.meta.url));
  const paths = readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(root, path)).isFile())
    .map((path) => path.replaceAll(sep, '/'));
  return Object.fromEntries(paths.sort().map((path) => [path, readFileSync(join(root, path), 'utf8')]));
}
