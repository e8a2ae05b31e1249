import type { Claim } from '../claims/claim.ts';
import { errorMessage, type Problem, StowageError } from '../errors.ts';
import { own } from '../json/value.ts';
import type { CredentialOptions } from './credentials.ts';
import { draftClaim } from './draft.ts';
import type { Host } from './host.ts';
import type { Standing } from './installation.ts';
import { canWait, type RolloutOptions } from './per-action.ts';
import { restoring, warnOfCredentials } from './rollback-request.ts';
import { type Rollout, rollOut } from './rollout.ts';
import { uninstallLocked } from './uninstall.ts';

type Options = CredentialOptions & RolloutOptions;

/** Takes back an action that failed, and gives the error that tells of both. It needs the lock. */
export async function undo(host: Host, before: Standing, failed: Rollout, options: Options): Promise<StowageError> {
  const { error } = failed.outcome;
  const [first, ...others] = [...problemsOf(error), ...(await tryUndo(host, before, failed, options))];
  return new StowageError(first.message, { ...first, others, cause: error });
}

async function tryUndo(host: Host, before: Standing, failed: Rollout, options: Options): Promise<Problem[]> {
  const { installation, action } = failed.claim;
  const { deployed } = before;
  const undone = deployed ? `rolled back to revision ${deployed.revision}` : 'uninstalled';
  const command = deployed ? `rollback ${installation} ${deployed.revision}` : `uninstall ${installation}`;
  const notUndone = (why: string) => ({
    message: `"${installation}" was not ${undone}, as ${why}`,
    hint: `To do that, run "docker-app ${command}".`,
  });
  // Whoever interrupts wants it to stop, and a CI system kills the process soon after.
  if (host.cancellation?.().aborted) return [notUndone(`the ${action} was interrupted`)];
  // If it never started there is nothing to undo, and if it was lost from sight it may still be at work.
  if (failed.outcome.exitStatus === undefined) return [notUndone('its installer did not start or was lost')];

  host.reporter.progress(`The ${action} failed, so "${installation}" is being ${undone}`);
  try {
    if (deployed) await restore(host, deployed, before, failed, options);
    else await uninstallLocked(host, installation, { ...accessOf(options), given: failed.credentials });
  } catch (error) {
    return [notUndone('that failed too'), ...problemsOf(error)];
  }
  return [
    { message: `the ${action} failed, and "${installation}" was ${undone}${deployed ? '' : ', less its volumes'}` },
  ];
}

async function restore(host: Host, good: Claim, before: Standing, failed: Rollout, options: Options): Promise<void> {
  const waiting = canWait(good.bundle) ? { wait: true, timeout: options.timeout } : {};
  if (!waiting.wait) host.reporter.warn({ message: `revision ${good.revision} cannot wait, so its health is unknown` });
  const again = { ...accessOf(options), ...waiting, color: options.color };
  const given = new Map([...failed.credentials].filter(([name]) => own(good.bundle.credentials, name)));
  const request = { ...restoring(good, { ...before, last: failed.claim }), given };
  await warnOfCredentials(host, good);
  const { outcome } = await rollOut(host, await draftClaim(host, request, again), again);
  if (outcome.error) throw outcome.error;
}

/** How to reach the target, without the values that the failed action was given. */
function accessOf(options: Options): CredentialOptions {
  const { driver, allowDockerHostAccess, withRegistryAuth, kubeconfig, kubernetesContext } = options;
  return { driver, allowDockerHostAccess, withRegistryAuth, kubeconfig, kubernetesContext };
}

const problemsOf = (error: unknown): readonly [Problem, ...Problem[]] =>
  error instanceof StowageError ? error.problems : [{ message: errorMessage(error) }];
