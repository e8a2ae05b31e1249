import { StowageError } from '../../base/errors.ts';
import { isModifying } from '../../cnab/bundle/bundle.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import type { Result, Status } from '../../cnab/claims/result.ts';
import type { Host } from '../host.ts';
import { parentOf } from '../records/dependencies.ts';
import { isRemoval } from '../records/state.ts';
import { settleInterrupted } from '../recovery/recover.ts';
import { notesOf } from '../store/notes.ts';

export interface Summary {
  readonly name: string;
  readonly application: string;
  readonly version: string;
  readonly action: string;
  readonly status: Status;
  readonly message?: string;
  readonly revision: string;
  readonly created: string;
  readonly modified: string;
  readonly reference?: string;
  /** The installation that this one is a dependency of. */
  readonly dependencyOf?: string;
}

export interface ListOptions {
  /** Include those that were uninstalled. */
  readonly all?: boolean;
}

/** The installations on the target, the most recently modified first. */
export async function list(host: Host, { all = false }: ListOptions = {}): Promise<Summary[]> {
  const summaries: Summary[] = [];
  for (const name of await host.claims.listInstallations()) {
    try {
      const summary = await summarise(host, name, all);
      if (summary) summaries.push(summary);
    } catch (error) {
      if (!(error instanceof StowageError)) throw error;
      const [problem] = error.problems;
      host.reporter.warn({ ...problem, hint: `Installation "${name}" is left out. ${problem.hint ?? ''}`.trim() });
    }
  }
  return summaries.sort((left, right) => Date.parse(right.modified) - Date.parse(left.modified));
}

/** The last claim that changed something. Only after an action that did not is an earlier one read. */
async function lastChange({ claims }: Host, name: string): Promise<Claim | undefined> {
  const ids = await claims.listClaims(name);
  for (let id = ids.pop(); id; id = ids.pop()) {
    const claim = await claims.readClaim(name, id);
    if (isModifying(claim.bundle, claim.action)) return claim;
    // Our revisions are the ID of the claim that made them. Other tools' are not, and take a walk.
    const made = ids.indexOf(claim.revision);
    if (made >= 0) ids.length = made + 1;
  }
  return undefined;
}

async function lastResult(host: Host, { id, installation }: Claim): Promise<Result | undefined> {
  const result = await host.claims.findLastResult(id);
  if (result?.status !== 'running') return result;
  await settleInterrupted(host, installation);
  return host.claims.findLastResult(id);
}

async function summarise(host: Host, name: string, all: boolean): Promise<Summary | undefined> {
  const claim = await lastChange(host, name);
  if (!claim) return undefined;
  const result = await lastResult(host, claim);
  if (!all && isRemoval(claim, result)) return undefined;
  return {
    name,
    application: claim.bundle.name,
    version: claim.bundle.version,
    action: claim.action,
    status: result?.status ?? 'unknown',
    message: result?.message,
    revision: claim.revision,
    created: notesOf(claim).installed ?? claim.created,
    modified: result?.created ?? claim.created,
    reference: claim.bundleReference,
    dependencyOf: parentOf(claim),
  };
}
