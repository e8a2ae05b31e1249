import type { Reporter } from '../actions/host.ts';
import { beforeExit } from '../base/report.ts';
import { warningBuffer } from '../compose/warnings/digest.ts';
import { type AnyCommand, globalFlags } from './command.ts';
import { LOG_LEVELS, type LogLevel } from './global-flags.ts';

export function showsLevel(command: AnyCommand, level: LogLevel): boolean {
  const { debug, logLevel = 'info' } = globalFlags(command);
  return debug || LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(logLevel);
}

/** How long a warning waits for others of its cause, if nothing else is printed meanwhile. */
const GATHER_MS = 1000;

/** Results go to standard output, and all else to standard error as far as `--log-level` lets it. */
export function reporterFor(command: AnyCommand): Reporter {
  const shows = (level: LogLevel) => showsLevel(command, level);
  const { allWarnings = false } = globalFlags(command);
  const warnings = warningBuffer(
    (text) => void (shows('warn') && process.stderr.write(text)),
    () => allWarnings,
  );
  beforeExit(warnings.flush);
  const write = (stream: NodeJS.WriteStream, output: Buffer | string) => {
    warnings.flush();
    stream.write(output);
  };
  let timer: NodeJS.Timeout | undefined;
  return {
    allWarnings,
    stdout: (chunk) => write(process.stdout, chunk),
    stderr: (chunk) => void (shows('warn') && write(process.stderr, chunk)),
    warn(warning) {
      warnings.warn(warning);
      timer = timer?.refresh() ?? setTimeout(warnings.flush, GATHER_MS).unref();
    },
    progress: (line) => void (shows('info') && write(process.stderr, `${line}\n`)),
    debug: (line) => void (shows('debug') && process.stderr.write(`Debug: ${line}\n`)),
  };
}
