import { StowageError } from '../../../base/errors.ts';
import type { Dependency } from '../../../cnab/bundle/dependencies/read.ts';
import { isInRange } from '../../../cnab/bundle/dependencies/versions.ts';
import type { Host } from '../../host.ts';
import { parentOf } from '../../records/dependencies.ts';
import { type InstallationState, lastPlaced } from '../../records/state.ts';
import { type Ancestors, resolveDependency } from '../../share/dependencies/resolve.ts';
import type { FetchOptions } from '../../share/registries.ts';
import { notesOf } from '../../store/notes.ts';
import type { BundleTransition, Transition } from '../draft.ts';
import { namedRevision, restoring } from '../revisions.ts';

interface Request {
  readonly installation: string;
  readonly dependency: Dependency;
  readonly parent: Transition;
  readonly ancestors: Ancestors;
  readonly fetching: FetchOptions;
}

/** A dependency goes back with its parent, keeps its bundle while its parent does, and is otherwise looked up anew. */
export async function followParent(host: Host, state: InstallationState, request: Request): Promise<BundleTransition> {
  const { installation, dependency, parent, ancestors, fetching } = request;
  const { current } = state;
  if (current && parentOf(current) !== parent.installation) {
    throw new StowageError(`its name is taken by the installation "${installation}" of ${current.bundle.name}`, {
      code: 'already-exists',
      hint: 'Uninstall that, or give the application another --name.',
    });
  }
  const basis = lastPlaced(state);
  const action = basis ? 'upgrade' : 'install';
  const earlier = parent.restoring && (await revisionBeside(host, request));
  if (earlier) return { ...(await restoring(host, earlier, undefined, !parent.restoring?.skipJobs)), action };
  // What a failed upgrade of the parent has left in a dependency need not suit the parent that is installed.
  const kept = parent.source.bundle === parent.basis?.bundle && basis && isInRange(basis.bundle, dependency);
  const source = kept
    ? { bundle: basis.bundle, reference: basis.bundleReference }
    : await resolveDependency(host, ancestors, dependency, fetching);
  return { action, installation, source, basis };
}

/** The revision that the dependency had when the parent's was made. */
async function revisionBeside(host: Host, { installation, dependency, parent }: Request) {
  const revision = notesOf(parent.basis).dependencies?.[dependency.name];
  if (!revision) return undefined;
  return namedRevision(host, installation, revision).catch((error: unknown) => {
    if (!(error instanceof StowageError) || error.code !== 'not-found') throw error;
    host.reporter.warn({
      message: `"${installation}" is not rolled back, as its revision ${revision} is no longer recorded`,
    });
    return undefined;
  });
}
