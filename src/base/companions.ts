import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The other programs of this very installation of Stowage. `PATH` is never searched, as it may lead to another version. */
export interface Companion {
  /** Where it belongs. */
  readonly folder: string;
  /** A standalone executable for this machine. */
  readonly executable?: string;
  /** The same program as one script, for any Node on any system. */
  readonly script?: string;
}

export const isStandalone = (): boolean => process.getBuiltinModule?.('node:sea')?.isSea() ?? false;

/** Gives nothing where Stowage runs from its source. */
export function findCompanion(name: string): Companion | undefined {
  // A build leaves this undefined.
  if (import.meta.url) return undefined;
  const folder = isStandalone() ? dirname(realpathSync(process.execPath)) : __dirname;
  const beside = (file: string) => [join(folder, file)].find(existsSync);
  return {
    folder,
    executable: beside(process.platform === 'win32' ? `${name}.exe` : name),
    script: beside(`${name}.cjs`),
  };
}
