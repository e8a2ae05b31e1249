import type Dockerode from 'dockerode';
import { removeContainer } from '../../clients/docker/container.ts';
import { type Engine, ifMissing, statusOf } from '../../clients/docker/engine.ts';
import type { ResultInputs } from '../../cnab/claims/result.ts';
import { STOP_GRACE_SECONDS } from '../drivers/container.ts';
import { CLAIM_LABEL } from '../drivers/labels.ts';

export type Ending = Required<Pick<ResultInputs, 'status' | 'message'>>;

export const UNKNOWN_ENDING: Ending = { status: 'unknown', message: 'interrupted, and how far it got is not known' };

const STOPPED: Ending = { status: 'canceled', message: 'interrupted, and its installer was stopped' };

/** Those of SIGINT, SIGKILL and SIGTERM. */
const SIGNAL_STATUSES = [130, 137, 143];

export async function findContainers({ client }: Engine, claimId: string): Promise<Dockerode.Container[]> {
  const found = await client.listContainers({ all: true, filters: { label: [`${CLAIM_LABEL}=${claimId}`] } });
  return found.map(({ Id }) => client.getContainer(Id));
}

/** Stops an installer that nobody waits for any more, and tells how it ended. */
export async function stopOrphan(container: Dockerode.Container): Promise<Ending> {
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
export async function removeOrphan(container: Dockerode.Container): Promise<boolean> {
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
