import type { Reporter } from '../actions/host.ts';
import { beforeExit } from '../base/report.ts';
import { warningBuffer } from '../compose/warnings/digest.ts';
import { type AnyCommand, globalFlags } from './command.ts';
import { LOG_LEVELS, type LogLevel } from './global-flags.ts';
import { LiveLines } from './live-lines.ts';
import { showsColor } from './screen.ts';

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
  const live = showsColor(process.stderr) ? new LiveLines(process.stderr) : undefined;
  const emit = (output: Buffer | string, stream: NodeJS.WriteStream = process.stderr) =>
    void (live && stream.isTTY ? live.print(output, stream) : stream.write(output));
  const warnings = warningBuffer(
    (text) => void (shows('warn') && emit(text)),
    () => allWarnings,
  );
  const settle = () => {
    warnings.flush();
    live?.settle();
  };
  beforeExit(settle);
  let timer: NodeJS.Timeout | undefined;
  return {
    allWarnings,
    stdout(chunk) {
      warnings.flush();
      emit(chunk, process.stdout);
    },
    stderr(chunk) {
      if (!shows('warn')) return;
      warnings.flush();
      if (live) live.take(chunk);
      else emit(chunk);
    },
    warn(warning) {
      warnings.warn(warning);
      timer = timer?.refresh() ?? setTimeout(warnings.flush, GATHER_MS).unref();
    },
    progress(line) {
      if (!shows('info')) return;
      settle();
      emit(`${line}\n`);
    },
    debug: (line) => void (shows('debug') && emit(`Debug: ${line}\n`)),
  };
}
