// What holds between installations, whichever of them a command names.
import { StowageError } from '../../../base/errors.ts';
import { mayHaveDependencies } from '../../../cnab/bundle/extensions.ts';
import type { Claim } from '../../../cnab/claims/claim.ts';
import type { Host } from '../../host.ts';
import { installedDependencies } from '../../records/dependencies.ts';
import { type InstallationState, readState } from '../../records/state.ts';
import { notesOf } from '../../store/notes.ts';

const uses = (parent: Claim | undefined, dependency: Claim) =>
  Object.hasOwn(notesOf(parent).dependencies ?? {}, notesOf(dependency).dependencyOf?.name ?? '');

/** A dependency that a new version drops stays installed, since its uninstall may destroy data. */
export async function warnOfDropped(host: Host, installation: string, before: InstallationState): Promise<void> {
  if (![before.current, before.last].some((claim) => claim && mayHaveDependencies(claim.bundle))) return;
  const { deployed } = await readState(host, installation);
  for (const claim of await installedDependencies(host, installation)) {
    if (uses(deployed, claim)) continue;
    host.reporter.warn({
      message: `"${installation}" no longer depends on "${claim.installation}", which stays installed`,
      hint: `Remove it with "docker-app uninstall ${claim.installation}".`,
    });
  }
}

/** Throws if an installation is a dependency that its parent still uses. */
export async function checkUnused(host: Host, installation: string): Promise<void> {
  const { current } = await readState(host, installation);
  const parent = notesOf(current).dependencyOf?.installation;
  if (!current || !parent || !uses((await readState(host, parent)).deployed, current)) return;
  throw new StowageError(`"${installation}" is a dependency of "${parent}"`, {
    code: 'invalid-value',
    hint: `Uninstall "${parent}", which removes both, or give --force.`,
  });
}
