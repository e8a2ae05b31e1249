import { errorMessage, type Problem, StowageError } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import type { Outcome } from '../../cnab/action/execute.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { ownInstaller } from '../../package/installer/labels.ts';
import { uninstallLocked } from '../app/uninstall.ts';
import type { Host } from '../host.ts';
import type { CredentialOptions } from '../inputs/credentials.ts';
import { canWait, type RolloutOptions } from '../inputs/per-action.ts';
import { flagsFor } from '../records/other-store.ts';
import type { InstallationState } from '../records/state.ts';
import { type Draft, draftClaim } from './draft.ts';
import { hasLostSight } from './lost-sight.ts';
import { restoring, warnOfCredentials } from './rollback-request.ts';
import { rollOut } from './rollout.ts';
import { isVacant } from './vacancy.ts';

type Options = CredentialOptions & RolloutOptions;

interface Failure extends Draft {
  readonly outcome: Outcome;
  /** There were services under the installation's name before it was installed. */
  readonly tookOver: boolean;
}

/** Runs a draft, and takes it back if it fails. The error then tells of both. It needs the lock. */
export async function rollOutAtomically(
  host: Host,
  before: InstallationState,
  draft: Draft,
  options: Options,
): Promise<void> {
  const tookOver = !before.deployed && !(await isVacant(host, draft, options));
  const outcome = await rollOut(host, draft, options);
  if (!outcome.error) return;
  const sequel = await undo(host, before, { ...draft, outcome, tookOver }, options);
  const [first, ...others] = problemsOf(outcome.error);
  throw new StowageError(first.message, { ...first, others: [...others, ...sequel], cause: outcome.error });
}

async function undo(host: Host, before: InstallationState, failed: Failure, options: Options): Promise<Problem[]> {
  const { installation, action } = failed.claim;
  const { deployed } = before;
  const undone = deployed ? `rolled back to revision ${deployed.revision}` : 'uninstalled';
  const command = deployed ? `rollback ${installation} ${deployed.revision}` : `uninstall ${installation}`;
  const where = host.clusterStore ? ` ${flagsFor((await host.clusterStore.location()).kubernetes?.namespace)}` : '';
  const notUndone = (why: string) => ({
    message: `"${installation}" was not ${undone}, as ${why}`,
    hint: `To do that, run "docker-app ${command}${where}".`,
  });
  // Whoever interrupts wants it to stop, and a CI system kills the process soon after.
  if (host.cancellation?.().aborted) return [notUndone(`the ${action} was interrupted`)];
  // If it never started there is nothing to undo, and if it was lost from sight it may still be at work.
  if (failed.outcome.exitStatus === undefined) return [notUndone('its installer did not start or was lost')];
  if (ownInstaller(failed.claim.bundle) && hasLostSight(failed.outcome)) {
    const { message, hint } = notUndone(`the ${action} is not known to have failed`);
    return [
      { message, hint: `See "docker-app status ${installation}${where}". ${hint.replace('do that', 'undo it')}` },
    ];
  }
  if (failed.tookOver) return [notUndone('it had services before this install')];

  host.reporter.progress(`The ${action} failed, so "${installation}" is being ${undone}`);
  try {
    if (deployed) await restore(host, deployed, before, failed, options);
    else await uninstallLocked(host, installation, { ...accessOf(options), given: failed.given });
  } catch (error) {
    return [notUndone('that failed too'), ...problemsOf(error)];
  }
  return [
    {
      message: `the ${action} failed, and "${installation}" was ${undone}${deployed ? '' : ' (its volumes are kept)'}`,
    },
  ];
}

async function restore(
  host: Host,
  good: Claim,
  before: InstallationState,
  failed: Failure,
  options: Options,
): Promise<void> {
  const waiting = canWait(good.bundle) ? { wait: true, timeout: options.timeout } : {};
  if (!waiting.wait) host.reporter.warn({ message: `revision ${good.revision} cannot wait, so its health is unknown` });
  const again = { ...accessOf(options), ...waiting, color: options.color };
  const given = new Map([...failed.given].filter(([name]) => own(good.bundle.credentials, name)));
  const request = { ...restoring(good, { ...before, last: failed.claim }), given };
  await warnOfCredentials(host, good);
  const outcome = await rollOut(host, await draftClaim(host, request, again), again);
  if (outcome.error) throw outcome.error;
}

/** How to reach the target, without the values that the failed action was given. */
function accessOf(options: Options): CredentialOptions {
  const { driver, allowDockerHostAccess, withRegistryAuth, kubeconfig, kubernetesContext } = options;
  return { driver, allowDockerHostAccess, withRegistryAuth, kubeconfig, kubernetesContext };
}

const problemsOf = (error: unknown): readonly [Problem, ...Problem[]] =>
  error instanceof StowageError ? error.problems : [{ message: errorMessage(error) }];
