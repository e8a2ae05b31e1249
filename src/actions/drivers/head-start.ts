import type { Claim } from '../../cnab/claims/claim.ts';
import { PRELOAD_FLAG } from '../../package/installer/handover.ts';
import type { OrchestratorName } from '../../package/installer/orchestrators.ts';
import { notesOf } from '../store/notes.ts';
import { findRunTool, type RunTool, startRunTool } from './run-tool.ts';

interface Asked {
  readonly driver?: string;
  readonly orchestrator?: string;
}

/** Lets the run tool start up on another core while its action is still being prepared. */
export class HeadStart {
  #waiting: RunTool | undefined;

  /** Starts it if the action will use the local driver. `installed` decides what the user has not said. */
  begin(env: NodeJS.ProcessEnv, installed: Claim | undefined, asked: Asked): void {
    const notes = notesOf(installed);
    if ((asked.driver ?? notes.driver) !== 'local') return;
    // A wrong guess only costs time.
    const likely: OrchestratorName = notes.cluster || asked.orchestrator === 'kubernetes' ? 'kubernetes' : 'swarm';
    try {
      this.#waiting ??= startRunTool([...findRunTool(), PRELOAD_FLAG + likely], env);
    } catch {
      // The driver tries again and says what is wrong, if the action gets that far.
    }
  }

  /** Gives the process once, unless it has ended meanwhile. */
  take(): RunTool | undefined {
    const tool = this.#waiting;
    this.#waiting = undefined;
    const isAlive = tool?.child.pid !== undefined && tool.child.exitCode === null && tool.child.signalCode === null;
    return isAlive ? tool : undefined;
  }

  /** Ends a process that no action came to need. */
  end(): void {
    this.take()?.child.kill('SIGKILL');
  }
}
