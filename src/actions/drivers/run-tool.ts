import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { join, parse } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findCompanion, isStandalone } from '../../base/companions.ts';
import { errorCode, StowageError } from '../../base/errors.ts';
import { HANDOVER_FLAG } from '../../package/installer/handover.ts';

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

/** What ssh needs. Nothing else of the user's environment may steer an action. */
const INHERITED = [
  ...['PATH', 'HOME', 'USER', 'LOGNAME', 'TMPDIR', 'SYSTEMROOT', 'USERPROFILE'],
  ...['SSH_AUTH_SOCK', 'SSH_ASKPASS', 'DISPLAY'],
];

/** A process of the run tool. It does nothing until it gets its handover. */
export interface RunTool {
  readonly child: ChildProcessWithoutNullStreams;
  /** Its exit status, or the signal that ended it, once all its output is read. Rejects if it could not start. */
  readonly ending: Promise<number | NodeJS.Signals | null>;
}

/** execa is not used here, since loading it takes a tenth of a short command's time. */
export function startRunTool([program, ...operands]: CommandLine, env: NodeJS.ProcessEnv): RunTool {
  const cannotRun = (cause: unknown) => new StowageError(`cannot run ${program}: ${errorCode(cause)}`, { cause });
  let child: ChildProcessWithoutNullStreams;
  try {
    child = spawn(program, [...operands, HANDOVER_FLAG], {
      cwd: parse(program).root,
      env: Object.fromEntries(INHERITED.map((name) => [name, env[name]])),
      windowsHide: true,
    });
  } catch (cause) {
    throw cannotRun(cause);
  }
  const ending: RunTool['ending'] = new Promise((resolve, reject) => {
    child.on('error', (cause) => reject(cannotRun(cause)));
    child.once('close', (status, signal) => resolve(status ?? signal));
  });
  // Whoever takes the process hears of these, through `ending`.
  ending.catch(() => {});
  child.stdin?.on('error', () => {});
  return { child, ending };
}
