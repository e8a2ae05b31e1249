import { resolve } from 'node:path';
import { statIfPresent } from '../../base/files/read.ts';
import type { Project } from '../../compose/model.ts';
import { unlessRefused } from '../../compose/written.ts';
import { homeOf, selectionOf } from '../../package/init/origin.ts';
import { selectProject } from '../../package/init/selection.ts';
import type { AppPackage } from '../../package/package.ts';
import { type RenderSettings, renderPackage, renderUnconfigured } from '../../package/render.ts';
import type { Environment } from '../environment.ts';
import { locateIn, type Sources, serviceOfContext } from './plan.ts';

/** A package with given values, as one that can be built. */
export interface Buildable {
  readonly app: AppPackage;
  /** As its files have it, with no built image. It also has the services that only other builds start from. */
  readonly project: Project;
  /** The services that are on and have a `build`. */
  readonly keys: readonly string[];
  readonly sources: Sources;
}

export type Rendering = Omit<RenderSettings, 'warn'>;

export async function surveyBuilds({ env }: Environment, app: AppPackage, rendering: Rendering): Promise<Buildable> {
  const render = (settings: Rendering) =>
    (settings.allowMissing ? renderUnconfigured : renderPackage)(
      { ...app, builtImages: [] },
      { ...settings, warn: () => {} },
    );
  const active = await render(rendering);
  const builds = [...active.services].flatMap(([key, { build }]) => (build ? [[key, build] as const] : []));
  const bases = builds.flatMap(([, build]) => [...(build.additional_contexts?.values() ?? [])]).map(serviceOfContext);
  const isWhole = bases.every((key) => key === undefined || active.services.has(key));
  const project = isWhole ? active : await render({ ...rendering, profiles: ['*'], allowMissing: true });

  const variable = (name: string) => {
    const given = rendering.overrides?.get(name)?.value;
    const value = given ?? env[name] ?? dotenvOf(app)?.get(name) ?? app.parameters.get(name);
    return typeof value === 'string' ? value : undefined;
  };
  return {
    app,
    project,
    keys: builds.map(([key]) => key),
    sources: { folder: sourceFolderOf(app, project), variable },
  };
}

const dotenvOf = (app: AppPackage) =>
  app.project?.variables ??
  (app.madeFrom && unlessRefused(() => selectProject({ ...selectionOf(app), warn: () => {} }))?.dotenv.values);

/** Paths start at the project. A package that names none has its sources inside, or else beside it. */
function sourceFolderOf(app: AppPackage, { services }: Project): string {
  if (app.project) return resolve(app.project.folder);
  if (app.madeFrom) return resolve(homeOf(app), app.madeFrom.folder);
  const { folder } = app;
  const isInPackage = [...services.values()].some(({ build }) => {
    if (!folder || !build) return false;
    const { context = '.', dockerfile = 'Dockerfile', dockerfile_inline } = build;
    return statIfPresent(resolve(locateIn(folder, context), dockerfile_inline === undefined ? dockerfile : '.'));
  });
  return resolve(isInPackage && folder ? folder : homeOf(app));
}
