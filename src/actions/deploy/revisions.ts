import { StowageError } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import type { Credentials } from '../../cnab/action/operation.ts';
import { isModifying } from '../../cnab/bundle/bundle.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import type { Host } from '../host.ts';
import { newestFirst, type RecordedAction } from '../records/history.ts';
import { isDeployment, isRemoval } from '../records/state.ts';
import { notesOf } from '../store/notes.ts';
import type { Transition } from './draft.ts';

const succeeded = ({ results }: RecordedAction) => results.at(-1)?.status === 'succeeded';

const seeHistory = (installation: string) => `See "docker-app history ${installation}".`;

/** The last good revision before the present state. After a failure, that is the last one that succeeded. */
export async function previousRevision(host: Host, installation: string): Promise<Claim> {
  // A rollback and the revision that it restored are one state, and going from one to the other would change nothing.
  let present: Set<string | undefined> | undefined;
  for await (const recorded of newestFirst(host, installation)) {
    const { claim, results } = recorded;
    if (isRemoval(claim, results.at(-1))) break;
    if (!isDeployment(claim) && claim.action !== 'uninstall') continue;
    if (succeeded(recorded) && present && !present.has(claim.revision)) return claim;
    present ??= new Set();
    if (succeeded(recorded)) present.add(notesOf(claim).restores);
  }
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

/** CNAB has no rollback: it is an upgrade to the bundle and the values of an earlier claim. */
export function restoring(revision: Claim, credentials: Credentials): Transition {
  const { installation, bundle, bundleReference: reference } = revision;
  const source = { bundle, reference };
  return { action: 'upgrade', installation, source, basis: revision, restoring: true, credentials };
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
