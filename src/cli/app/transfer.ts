import { StowageError } from '../../base/errors.ts';
import type { Progress } from '../../clients/oci/content.ts';
import type { AnyCommand } from '../command.ts';
import { interruption } from '../interruption.ts';
import { terminalProgress } from '../progress.ts';
import { showsLevel } from '../reporter.ts';

/** Runs a transfer with progress, and lets it clear up after Ctrl-C. */
export async function transferring<Result>(
  command: AnyCommand,
  transfer: (watch: { progress?: Progress; signal: AbortSignal }) => Promise<Result>,
): Promise<Result> {
  const signal = interruption();
  return transfer({ signal, progress: showsLevel(command, 'info') ? terminalProgress() : undefined }).catch(
    (cause: unknown) => {
      throw signal.aborted ? new StowageError('interrupted', { code: 'canceled', cause }) : cause;
    },
  );
}
