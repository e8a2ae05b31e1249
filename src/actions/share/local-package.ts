import { StowageError, type Warn } from '../../base/errors.ts';
import { loadSets } from '../../cnab/sets/load.ts';
import { loadPackage } from '../../package/load.ts';
import { locatePackage, locateProject } from '../../package/locate.ts';
import type { AppPackage } from '../../package/package.ts';
import { resolveOverrides } from '../../package/parameters/overrides.ts';
import { settable } from '../../package/parameters/values.ts';
import { parseRenderers } from '../../package/renderers.ts';
import type { Environment } from '../environment.ts';
import type { BaseHost } from '../host.ts';
import { asAssignments } from '../inputs/assignments.ts';
import type { ValueOptions } from '../inputs/values.ts';

/** The values with which a package is rendered on this machine. */
export type PackageValueOptions = Omit<ValueOptions, 'orchestrator' | 'kubernetesNamespace'>;

/** The package at a path, or with no path the one in the working folder. A Compose project counts as one. */
export async function loadLocalPackage(
  host: BaseHost,
  path: string | undefined,
  { isShared }: { readonly isShared?: boolean } = {},
): Promise<AppPackage> {
  const { cwd, env, reporter } = host;
  const place = locateProject(path, cwd);
  if (place) {
    const { packageOfProject } = await import('../../package/init/project-package.ts');
    const app = await packageOfProject({ ...place, env, isShared, warn: reporter.warn });
    if (app) return app;
    if (path) {
      throw new StowageError(
        'this is not an application package or a project, as it has no metadata.yml and no Compose file',
        {
          place: { file: place.folder },
          hint: 'Create a package with "docker-app init NAME".',
        },
      );
    }
  }
  const app = await loadPackage(locatePackage(path, cwd));
  const stale = app.madeFrom && (await import('../../package/init/origin.ts')).staleness(app);
  if (stale) reporter.warn(stale);
  return app;
}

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
