import type { Warn } from '../../base/errors.ts';
import { loadSets } from '../../cnab/sets/load.ts';
import { loadPackage } from '../../package/load.ts';
import { locatePackage } from '../../package/locate.ts';
import type { AppPackage } from '../../package/package.ts';
import { resolveOverrides } from '../../package/parameters/overrides.ts';
import { settable } from '../../package/parameters/values.ts';
import { parseRenderers } from '../../package/renderers.ts';
import type { Environment } from '../environment.ts';
import { asAssignments } from '../inputs/assignments.ts';
import type { ValueOptions } from '../inputs/values.ts';

/** The values with which a package is rendered on this machine. */
export type PackageValueOptions = Omit<ValueOptions, 'orchestrator' | 'kubernetesNamespace'>;

/** The package at a path, or with no path the one in the working folder. */
export const loadLocalPackage = ({ cwd }: Environment, path: string | undefined): Promise<AppPackage> =>
  loadPackage(locatePackage(path, cwd));

/** Turns the user's values into what `renderPackage` takes. */
export function renderingOf(environment: Environment, app: AppPackage, values: PackageValueOptions, warn: Warn) {
  const known = settable(app);
  const given = {
    entries: loadSets('parameter', values.parameterSets ?? [], environment),
    files: values.parameterFiles?.map(environment.locate) ?? [],
    sets: asAssignments(values.set, (name) => known.has(name)),
  };
  const overrides = resolveOverrides(known, given, warn);
  return { overrides, renderers: parseRenderers(environment.env.DOCKERAPP_RENDERERS), profiles: values.profiles, warn };
}
