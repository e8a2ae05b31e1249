import type { Reporter } from '../actions/host.ts';
import { printWarning } from '../base/report.ts';
import { type AnyCommand, globalFlags } from './command.ts';
import { LOG_LEVELS, type LogLevel } from './global-flags.ts';

export function showsLevel(command: AnyCommand, level: LogLevel): boolean {
  const { debug, logLevel = 'info' } = globalFlags(command);
  return debug || LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(logLevel);
}

/** Results go to standard output, and all else to standard error as far as `--log-level` lets it. */
export function reporterFor(command: AnyCommand): Reporter {
  const shows = (level: LogLevel) => showsLevel(command, level);
  return {
    stdout: (chunk) => void process.stdout.write(chunk),
    stderr: (chunk) => void (shows('warn') && process.stderr.write(chunk)),
    warn: (warning) => void (shows('warn') && printWarning(warning)),
    progress: (line) => void (shows('info') && process.stderr.write(`${line}\n`)),
    debug: (line) => void (shows('debug') && process.stderr.write(`Debug: ${line}\n`)),
  };
}
