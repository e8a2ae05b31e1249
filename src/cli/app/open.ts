import type { HostOptions } from '../../actions/host.ts';
import type { LocationChoice } from '../../actions/store/cluster/location.ts';
import { StowageError } from '../../base/errors.ts';
import { configFolder } from '../../clients/docker/config.ts';
import { loadSets } from '../../cnab/sets/load.ts';
import { loadPackage } from '../../package/load.ts';
import { locatePackage } from '../../package/locate.ts';
import type { AppPackage } from '../../package/package.ts';
import { resolveOverrides } from '../../package/parameters/overrides.ts';
import { parseRenderers } from '../../package/renderers.ts';
import type { AnyCommand } from '../command.ts';
import { fallbacksGiven } from '../command.ts';
import type { GlobalFlags } from '../global-flags.ts';
import { interruption } from '../interruption.ts';
import { reporterFor } from '../reporter.ts';
import type { ValueFlags } from './flags.ts';

export const openPackage = (argument: string | undefined): Promise<AppPackage> =>
  loadPackage(locatePackage(argument, process.cwd()));

/** How a command's flags and the environment ask for a package to be rendered. */
export function renderOptionsOf(app: AppPackage, command: AnyCommand) {
  const {
    set = [],
    parametersFile = [],
    parameterSet = [],
    profile,
    config,
  } = command.optsWithGlobals() as ValueFlags & GlobalFlags;
  const entries = loadSets('parameter', parameterSet, { configFolder: configFolder(config) });
  const { warn } = reporterFor(command);
  const overrides = resolveOverrides(app.parameters, { entries, files: parametersFile, sets: set }, warn);
  return { overrides, renderers: parseRenderers(process.env.DOCKERAPP_RENDERERS), profiles: profile, warn };
}

/** The runtime, and the host that the command's flags describe. Commands that need no engine never load it. */
export async function openRuntime(command: AnyCommand) {
  const runtime = await import('../../actions/app/index.ts');
  const flags: GlobalFlags & LocationChoice & Pick<HostOptions, 'targetContext' | 'store'> = command.optsWithGlobals();
  const host = runtime.openHost({ ...flags, reporter: reporterFor(command), cancellation: interruption });
  const [idle] = host.clusterStore ? [] : fallbacksGiven(command);
  // To pass over it would act on an installation in another place than the one that was named.
  if (idle && command.options.some(({ long }) => long === '--store')) {
    throw new StowageError(`${idle.long} says which cluster keeps the records, and these are kept on this machine`, {
      hint: 'An installation stays where it was installed. Leave it out, or add --store cluster.',
    });
  }
  return { runtime, host };
}
