import type { Mount } from '../compose/model.ts';
import { isRelativePath, packagePath } from '../compose/paths.ts';

/** No node has the package's files, so these travel as configs. */
export const isPackageMount = ({ type, source = '' }: Mount) => type === 'bind' && isRelativePath(source);

/** The content of a file that the Compose file names, if it is in the package. */
export function attachment({ readFile }: { readFile(path: string): Buffer | undefined }, file: string | undefined) {
  const path = file && packagePath(file);
  return path ? readFile(path) : undefined;
}

/** A mounted entry point must be able to run. Its first bytes tell, even in a package that was made on Windows. */
export function mountedMode(content: Buffer): number {
  const start = content.toString('latin1', 0, 4);
  return start.startsWith('#!') || start === '\x7fELF' ? 0o555 : 0o444;
}
