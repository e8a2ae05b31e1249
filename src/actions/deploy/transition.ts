import { StowageError } from '../../base/errors.ts';
import type { Host } from '../host.ts';
import { idleFetchFlags } from '../inputs/idle-flags.ts';
import { type InstallationState, lastPlaced, noInstallation } from '../records/state.ts';
import type { FetchOptions } from '../share/registries.ts';
import { type AppSource, resolveSource } from '../share/source.ts';
import type { DeployInputs, Transition } from './draft.ts';
import { namedRevision, previousRevision, restoring } from './revisions.ts';

interface Install {
  readonly command: 'install';
  readonly installation: string;
  readonly source: AppSource;
  /** Upgrade the installation if it exists. */
  readonly orUpgrade?: boolean;
}

interface Upgrade {
  readonly command: 'upgrade';
  readonly installation: string;
  /** By default the installed one stays. */
  readonly application?: string;
  readonly fetching: FetchOptions;
}

interface Rollback {
  readonly command: 'rollback';
  readonly installation: string;
  readonly revision?: string;
  readonly runJobs?: boolean;
}

/** What the user asked for. Only the records can tell what that comes to. */
export type DeployRequest = Install | Upgrade | Rollback;

export async function chooseTransition(
  host: Host,
  state: InstallationState,
  request: DeployRequest,
  inputs: Pick<DeployInputs, 'rollout'>,
): Promise<Transition> {
  if (request.command === 'install') return chooseInstall(host, state, request);
  if (!state.current) throw await noInstallation(host, request.installation);
  return request.command === 'upgrade'
    ? chooseUpgrade(host, state, request, inputs.rollout.atomic)
    : chooseRollback(host, request, inputs);
}

function chooseInstall(host: Host, { deployed }: InstallationState, request: Install): Transition {
  const { installation, source, orUpgrade } = request;
  if (deployed && !orUpgrade) {
    throw new StowageError(`installation "${installation}" already exists on context "${host.target.name}"`, {
      code: 'already-exists',
      hint: 'Change it with "docker-app upgrade", or choose another --name.',
    });
  }
  return { action: deployed ? 'upgrade' : 'install', installation, source, basis: deployed };
}

async function chooseUpgrade(
  host: Host,
  state: InstallationState,
  request: Upgrade,
  atomic = false,
): Promise<Transition> {
  const { installation, fetching } = request;
  // With nothing to go back to, --atomic could only uninstall, which nobody expects of an upgrade.
  const basis = atomic ? state.deployed : lastPlaced(state);
  if (!basis) {
    throw new StowageError(`installation "${installation}" was never installed successfully`, {
      hint: 'Run "docker-app install" again.',
    });
  }
  const application = request.application || (fetching.pull ? basis.bundleReference : undefined);
  if (fetching.pull && !application) {
    const message = `installation "${installation}" did not come from a reference, so there is nothing to pull`;
    throw new StowageError(message, { hint: 'Name one with --app-name.' });
  }
  if (!application) idleFetchFlags(fetching, 'the installed application stays').forEach(host.reporter.warn);
  const source = application
    ? await resolveSource(host, application, fetching)
    : { bundle: basis.bundle, reference: basis.bundleReference };
  return { action: 'upgrade', installation, source, basis };
}

async function chooseRollback(
  host: Host,
  { installation, revision, runJobs }: Rollback,
  inputs: Pick<DeployInputs, 'rollout'>,
): Promise<Transition> {
  const claim = await (revision === undefined
    ? previousRevision(host, installation)
    : namedRevision(host, installation, revision));
  const { bundle } = claim;
  const doing = inputs.rollout.dryRun ? 'Would roll' : 'Rolling';
  host.reporter.progress(
    `${doing} "${installation}" back to revision ${claim.revision}: ${bundle.name} (${bundle.version})`,
  );
  return restoring(host, claim, undefined, runJobs);
}
