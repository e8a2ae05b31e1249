import type { Command } from 'commander';
import { loadPackage } from '../../app/load.ts';
import { locatePackage } from '../../app/locate.ts';
import type { AppPackage } from '../../app/package.ts';
import { resolveOverrides } from '../../app/parameters/overrides.ts';
import { parseRenderers } from '../../app/renderers.ts';
import { configFolder } from '../../docker/config.ts';
import { loadSets } from '../../sets/load.ts';
import type { GlobalFlags } from '../global-flags.ts';
import { interruption } from '../interruption.ts';
import { reporterFor } from '../reporter.ts';
import type { ValueFlags } from './flags.ts';

export const openPackage = (argument: string | undefined): Promise<AppPackage> =>
  loadPackage(locatePackage(argument, process.cwd()));

/** How a command's flags and the environment ask for a package to be rendered. */
export function renderOptionsOf(app: AppPackage, command: Command) {
  const {
    set = [],
    parametersFile = [],
    parameterSet = [],
    profile,
    config,
  } = command.optsWithGlobals<ValueFlags & GlobalFlags>();
  const entries = loadSets('parameter', parameterSet, { configFolder: configFolder(config) });
  const { warn } = reporterFor(command);
  const overrides = resolveOverrides(app.parameters, { entries, files: parametersFile, sets: set }, warn);
  return { overrides, renderers: parseRenderers(process.env.DOCKERAPP_RENDERERS), profiles: profile, warn };
}

/** The runtime, and the host that the command's flags describe. Commands that need no engine never load it. */
export async function openRuntime(command: Command) {
  const runtime = await import('../../runtime/index.ts');
  const flags = command.optsWithGlobals<GlobalFlags & { targetContext?: string }>();
  const host = runtime.openHost({ ...flags, reporter: reporterFor(command), cancellation: interruption });
  return { runtime, host };
}
