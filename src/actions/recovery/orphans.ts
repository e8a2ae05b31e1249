import type Dockerode from 'dockerode';
import { errorMessage, StowageError } from '../../base/errors.ts';
import { removeContainer } from '../../clients/docker/container.ts';
import { connect, type Engine, engineMessage, ifMissing, statusOf } from '../../clients/docker/engine.ts';
import { DEFAULT_CONTEXT, namedContext } from '../../clients/docker/target.ts';
import type { ResultInputs } from '../../cnab/claims/result.ts';
import { STOP_GRACE_SECONDS } from '../drivers/container.ts';
import type { Host } from '../host.ts';
import { findContainers, type InstallerRun } from './running-installers.ts';

export type Ending = Required<Pick<ResultInputs, 'status' | 'message'>>;

/** An installer that has stopped. */
export interface StoppedInstaller {
  readonly container: Dockerode.Container;
  readonly ending: Ending;
}

export const UNKNOWN_ENDING: Ending = { status: 'unknown', message: 'interrupted, and how far it got is not known' };

const STOPPED: Ending = { status: 'canceled', message: 'interrupted, and its installer was stopped' };

/** Those of SIGINT, SIGKILL and SIGTERM. */
const SIGNAL_STATUSES = [130, 137, 143];

/** Stops an installer that nobody waits for any more, and tells how it ended. */
async function stopOrphan(container: Dockerode.Container): Promise<Ending> {
  const stateNow = async () => (await container.inspect().catch(ifMissing))?.State;
  const found = await stateNow();
  if (found?.Running) await container.stop({ t: STOP_GRACE_SECONDS }).catch(ignoring(304, 404));
  const state = found?.Running ? await stateNow() : found;
  if (state?.Status === 'created') return { status: 'canceled', message: 'interrupted before its installer started' };
  // One that is told to stop may exit with 0 half way.
  if (found?.Running) return STOPPED;
  if (!state || !hasRun(state)) return UNKNOWN_ENDING;
  // An earlier recovery may have stopped it, and died before it recorded that.
  if (SIGNAL_STATUSES.includes(state.ExitCode) && !state.OOMKilled) return STOPPED;
  return state.ExitCode === 0
    ? { status: 'succeeded', message: 'interrupted, but its installer ran to its end' }
    : { status: 'failed', message: `interrupted, and its installer exited with status ${state.ExitCode}` };
}

/** Tells whether it is sure to be gone. One that is not found may yet come: the engine lists it before it knows its ID. */
async function removeOrphan(container: Dockerode.Container): Promise<boolean> {
  // A conflict means that the engine is already removing it, as the dead process had asked.
  const removal = removeContainer(container).catch(ignoring(409));
  return (await removal.then(() => true, ifMissing)) ?? false;
}

/** The engine gives the year 1 for what has not happened, and the status 0 with it. */
const hasRun = ({ StartedAt, FinishedAt }: Dockerode.ContainerInspectInfo['State']) =>
  Date.parse(StartedAt) > 0 && Date.parse(FinishedAt) > 0;

const ignoring =
  (...statuses: (number | undefined)[]) =>
  (error: unknown) => {
    if (!statuses.includes(statusOf(error))) throw error;
  };

/**
 * Stops the installer of a process that died, lets `record` have what is left of it, and only then removes it.
 * Gives the number of containers removed, or nothing if their engine is out of reach.
 */
export async function removeOrphans(
  host: Host,
  run: InstallerRun,
  record?: (stopped?: StoppedInstaller) => Promise<void>,
): Promise<number | undefined> {
  const engine = await engineOf(host, run).catch((error: unknown) => {
    const reason = error instanceof StowageError ? error.problems[0].message : errorMessage(error);
    host.reporter.warn({ message: `an installer of "${run.installation}" may be left behind: ${reason}` });
  });
  if (!engine) return record?.().then(() => undefined);

  const refuse = (cause: unknown): never => {
    const message = `cannot clear away the interrupted installer of "${run.installation}": ${engineMessage(cause)}`;
    throw new StowageError(message, { hint: 'Try again when the engine is well.', cause });
  };
  const found: StoppedInstaller[] = [];
  for (const container of await findContainers(engine, run.claimId).catch(refuse)) {
    found.push({ container, ending: await stopOrphan(container).catch(refuse) });
  }
  await record?.(found[0]);
  let removed = 0;
  for (const { container } of found) if (await removeOrphan(container).catch(refuse)) removed++;
  return removed;
}

/** The interrupted command may have run its installer on another engine than this one would. */
async function engineOf(host: Host, { context, address }: InstallerRun): Promise<Engine> {
  if (address === host.installerContext.endpoint.host) return host.engine();
  const flags = { config: host.configFolder, host: context === DEFAULT_CONTEXT ? address : undefined };
  return connect(namedContext(context, flags, host.env).endpoint);
}
