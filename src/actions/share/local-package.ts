import type { Warn } from '../../base/errors.ts';
import { loadSets } from '../../cnab/sets/load.ts';
import { loadPackage } from '../../package/load.ts';
import { locatePackage } from '../../package/locate.ts';
import type { AppPackage } from '../../package/package.ts';
import { resolveOverrides } from '../../package/parameters/overrides.ts';
import { parseRenderers } from '../../package/renderers.ts';
import { asAssignments } from '../inputs/assignments.ts';
import type { ValueOptions } from '../inputs/values.ts';

/** The values with which a package is rendered on this machine. */
export type PackageValueOptions = Omit<ValueOptions, 'orchestrator' | 'kubernetesNamespace'>;

/** The package at a path, or with no path the one in the working folder. */
export const loadLocalPackage = (path: string | undefined): Promise<AppPackage> =>
  loadPackage(locatePackage(path, process.cwd()));

/** Turns the user's values into what `renderPackage` takes. `configFolder` holds the stored parameter sets. */
export function renderingOf(app: AppPackage, values: PackageValueOptions, configFolder: string, warn: Warn) {
  const given = {
    entries: loadSets('parameter', values.parameterSets ?? [], { configFolder }),
    files: values.parameterFiles ?? [],
    sets: asAssignments(values.set, (name) => app.parameters.has(name)),
  };
  const overrides = resolveOverrides(app.parameters, given, warn);
  return { overrides, renderers: parseRenderers(process.env.DOCKERAPP_RENDERERS), profiles: values.profiles, warn };
}
