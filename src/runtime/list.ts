import type { Status } from '../claims/result.ts';
import { StowageError } from '../errors.ts';
import type { Host } from './host.ts';
import { isRemoval } from './installation.ts';
import { notesOf } from './notes.ts';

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
}

/** The installations on the target, the one modified last first. With `all`, the uninstalled ones too. */
export async function list(host: Host, { all = false }: { readonly all?: boolean }): Promise<Summary[]> {
  const summaries: Summary[] = [];
  for (const name of await host.claims.listInstallations()) {
    try {
      const summary = await summarise(host, name, all);
      if (summary) summaries.push(summary);
    } catch (error) {
      if (!(error instanceof StowageError)) throw error;
      host.reporter.warn({ ...error.problems[0], hint: `Installation "${name}" is left out.` });
    }
  }
  return summaries.sort((left, right) => Date.parse(right.modified) - Date.parse(left.modified));
}

async function summarise({ claims }: Host, name: string, all: boolean): Promise<Summary | undefined> {
  const id = (await claims.listClaims(name)).at(-1);
  if (!id) return undefined;
  const [claim, result] = await Promise.all([claims.readClaim(name, id), claims.findLastResult(id)]);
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
  };
}
