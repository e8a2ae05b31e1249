import { errorMessage, StowageError } from '../../base/errors.ts';
import { connect, type Engine, engineMessage } from '../../clients/docker/engine.ts';
import { DEFAULT_CONTEXT, namedContext } from '../../clients/docker/target.ts';
import type { Host } from '../host.ts';
import { findContainers, removeOrphan, stopOrphan } from './orphans.ts';
import type { InstallerRun } from './running-installers.ts';
import type { StoppedInstaller } from './salvage.ts';

/**
 * Stops an abandoned installer, lets `record` have what is left of it, and only then removes it.
 * Gives the number of containers removed, or nothing if their engine is out of reach.
 */
export async function removeAbandoned(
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
  if (address === host.installer.endpoint.host) return host.engine();
  const flags = { config: host.configFolder, host: context === DEFAULT_CONTEXT ? address : undefined };
  return connect(namedContext(context, flags).endpoint);
}
