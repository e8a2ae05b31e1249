import { StowageError } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import type { Credentials } from '../../cnab/action/operation.ts';
import { isModifying } from '../../cnab/bundle/bundle.ts';
import { RECEIPT_OUTPUT } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { ownInvocationImage } from '../../package/installer/labels.ts';
import type { Host } from '../host.ts';
import { newestFirst, type RecordedAction, readAction } from '../records/history.ts';
import { receiptOf, wasRefused } from '../records/receipts.ts';
import { hasWaited, isDeployment, isRemoval, readState } from '../records/state.ts';
import { notesOf } from '../store/notes.ts';
import type { BundleTransition } from './draft.ts';

const succeeded = ({ results }: RecordedAction) => results.at(-1)?.status === 'succeeded';

const seeHistory = (installation: string) => `See "docker-app history ${installation}".`;

/** The installs, upgrades and failed uninstalls since the last removal, the newest first. */
async function* changesOf(host: Host, installation: string) {
  let foundFailing: boolean | undefined;
  for await (const recorded of newestFirst(host, installation)) {
    const { claim, results } = recorded;
    if (isRemoval(claim, results.at(-1))) return;
    if (!isDeployment(claim) && claim.action !== 'uninstall') continue;
    // Only the action after it can tell how a revision did that nobody waited for.
    yield { claim, hasSucceeded: succeeded(recorded), wasFailing: foundFailing && !hasWaited(claim) };
    if (!(await wasRefused(host, recorded))) foundFailing = (await receiptOf(host, recorded))?.foundFailing;
  }
}

/** Each try may take a whole time-out, so few are spent on revisions that nobody saw healthy. */
const UNPROVEN_TRIES = 3;

/**
 * The revisions that a failed upgrade may go back to, in the order in which to try them: those whose health was never
 * checked, unless they were later found failing, and then the newest that is known to have run.
 */
export async function revisionsThatMayRun(host: Host, installation: string): Promise<Claim[]> {
  const unproven: Claim[] = [];
  for await (const { claim, hasSucceeded, wasFailing } of changesOf(host, installation)) {
    if (!hasSucceeded || wasFailing) continue;
    if (hasWaited(claim)) return [...unproven, claim];
    if (unproven.length < UNPROVEN_TRIES) unproven.push(claim);
  }
  return unproven;
}

/** The last good revision before the present state. After a failure, that is the last one that succeeded. */
export async function previousRevision(host: Host, installation: string): Promise<Claim> {
  // A rollback and the revision that it restored are one state, and going from one to the other would change nothing.
  let present: Set<string | undefined> | undefined;
  let fallback: Claim | undefined;
  for await (const { claim, hasSucceeded, wasFailing } of changesOf(host, installation)) {
    if (hasSucceeded && present && !present.has(claim.revision)) {
      if (!wasFailing) return claim;
      fallback ??= claim;
    }
    present ??= new Set();
    if (hasSucceeded) present.add(notesOf(claim).restores);
  }
  if (fallback) return fallback;
  throw new StowageError(`installation "${installation}" has no earlier revision that succeeded`, {
    code: 'not-found',
    hint: seeHistory(installation),
  });
}

/** The install or upgrade that a revision or a claim's ID, or the start of one, stands for. */
export async function namedRevision(host: Host, installation: string, name: string): Promise<Claim> {
  const matches: RecordedAction[] = [];
  const isNamed = (id: string) => name !== '' && id.toUpperCase().startsWith(name.toUpperCase());
  const revisions = new Set<string>();
  for await (const recorded of newestFirst(host, installation)) {
    const { id, revision, bundle, action } = recorded.claim;
    if (isNamed(id) || isNamed(revision)) revisions.add(revision);
    if (revisions.has(revision) && isModifying(bundle, action)) matches.push(recorded);
  }
  const [match] = matches;
  const refuse = (message: string) => new StowageError(message, { code: 'not-found', hint: seeHistory(installation) });
  if (!match) throw refuse(`installation "${installation}" has no revision "${name}"`);
  if (revisions.size > 1) throw refuse(`"${name}" is the start of ${revisions.size} revisions of "${installation}"`);
  const { claim } = match;
  if (!isDeployment(claim)) {
    throw refuse(`revision ${claim.revision} was made by ${claim.action}, not by an install or an upgrade`);
  }
  if (!succeeded(match)) host.reporter.warn({ message: `revision ${claim.revision} did not succeed at the time` });
  return claim;
}

/** CNAB has no rollback: it is an upgrade to the bundle, the values and the images of an earlier claim. */
export async function restoring(
  host: Host,
  revision: Claim,
  credentials?: Credentials,
  runJobs = false,
): Promise<BundleTransition> {
  const { installation, id, bundle, bundleReference: reference } = revision;
  if (ownInvocationImage(bundle) && !own(bundle.outputs, RECEIPT_OUTPUT)) {
    host.reporter.warn({
      message: `revision ${revision.revision} has the installer of Stowage 0.1, which cannot bring back what a moved tag was, runs jobs again, and may move a service away from its data`,
      hint: 'To avoid that, upgrade to the earlier package with --app-name instead.',
    });
  }
  const recorded = await readAction(host, installation, id);
  const images = (await receiptOf(host, recorded))?.images ?? {};
  // The jobs of a revision that failed, or whose data may have gone with an uninstall, still have their work to do.
  const { current } = await readState(host, installation);
  const skipJobs = !runJobs && succeeded(recorded) && notesOf(revision).installed === notesOf(current).installed;
  const source = { bundle, reference };
  return { action: 'upgrade', installation, source, basis: revision, restoring: { images, skipJobs }, credentials };
}

/** Credentials are never stored. Says which ones were given anew after a revision, other than those in `replaced`. */
export async function warnOfCredentials(host: Host, revision: Claim, replaced: readonly string[] = []): Promise<void> {
  const { installation, id, bundle } = revision;
  const ids = await host.claims.listClaims(installation);
  const names = new Set<string>();
  for (const later of ids.slice(ids.indexOf(id) + 1)) {
    for (const name of notesOf(await host.claims.readClaim(installation, later)).credentials ?? []) names.add(name);
  }
  for (const name of names) {
    if (!own(bundle.credentials, name) || replaced.includes(name)) continue;
    host.reporter.warn({
      message: `the credential "${name}" was given after revision ${revision.revision}, and no earlier value is stored`,
      hint: `If it changed, restore it afterwards with "docker-app upgrade ${installation} --credential-file ${name}=PATH".`,
    });
  }
}
