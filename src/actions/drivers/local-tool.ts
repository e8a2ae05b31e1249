import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findCompanion, isStandalone } from '../../base/companions.ts';
import { StowageError } from '../../base/errors.ts';

export type CommandLine = readonly [program: string, ...operands: string[]];

export function findRunTool(): CommandLine {
  const tool = findCompanion('cnab-run');
  if (!tool) return [process.execPath, fileURLToPath(new URL('../../../invocation/main.ts', import.meta.url))];
  if (tool.executable) return [tool.executable];
  if (tool.script && !isStandalone()) return [process.execPath, '--no-warnings', tool.script];
  const suffix = isStandalone() ? (process.platform === 'win32' ? '.exe' : '') : '.cjs';
  throw new StowageError(`the local driver needs ${join(tool.folder, `cnab-run${suffix}`)}, which is missing`, {
    hint: 'Copy cnab-run from the same release as docker-app into that folder.',
  });
}
