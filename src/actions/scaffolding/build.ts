import { resolve } from 'node:path';
import { StowageError } from '../../base/errors.ts';
import { isInside } from '../../base/files/tree.ts';
import { ensureInterpolatorFor } from '../../clients/base-images/ensure.ts';
import { buildOnEngine } from '../../clients/builder/classic.ts';
import { dockerfileOf } from '../../clients/builder/dockerfile.ts';
import { engineMessage } from '../../clients/docker/engine.ts';
import type { Project } from '../../compose/model.ts';
import { isRemoteContext } from '../../compose/schema/development.ts';
import { locateIn, planBuilds, serviceOfContext } from '../build/plan.ts';
import { runBuilds } from '../build/run.ts';
import type { ScaffoldContext } from './context.ts';

/** Where several Compose files build one image, the last says how. */
export async function buildProjects(
  projects: readonly Project[],
  staging: string,
  context: ScaffoldContext,
): Promise<void> {
  for (const project of projects) checkBuilds(project, staging);
  const site = {
    ...context,
    dockerContext: await context.dockerContext(),
    engine: await context.engine(),
    cwd: staging,
  };
  for (const [index, project] of projects.entries()) {
    const later = projects.slice(index + 1).flatMap(({ services }) => [...services.values()]);
    const keys = [...project.services]
      .filter(([, { build, image }]) => build && !later.some((other) => other.build && other.image === image))
      .map(([key]) => key);
    const builds = planBuilds(project, keys, { folder: staging, variable: () => undefined });
    for (const { build } of builds) await ensureInterpolatorFor(dockerfileOf(build), site);
    if (builds.length > 0) await runBuilds(project, builds, site);
  }
}

/** A template must not get the user's other files sent to an engine, so only what was generated is built. */
function checkBuilds({ services }: Project, staging: string): void {
  const isGenerated = (path: string) => !isRemoteContext(path) && isInside(staging, locateIn(staging, path));
  for (const [name, { build }] of services) {
    if (!build) continue;
    const refuse = (need: string) =>
      new StowageError(`the build of "${name}" needs ${need}`, {
        hint: 'Leave out --build, and run "docker-app build" in the project.',
      });
    const key = (['secrets', 'ssh', 'cache_to', 'entitlements', 'privileged'] as const).find((each) => build[each]);
    if (key) throw refuse(`${key}, which a template does not get unseen`);
    const { context = '.', dockerfile = '.', additional_contexts, cache_from = [] } = build;
    const others = [...(additional_contexts?.values() ?? [])].filter(
      (each) => !serviceOfContext(each) && !each.startsWith('docker-image://'),
    );
    const readsFolder = cache_from.some((each) => each.includes('type=local'));
    if (readsFolder || ![context, resolve(locateIn(staging, context), dockerfile), ...others].every(isGenerated)) {
      throw refuse('files from outside its context or the project');
    }
  }
}

/** Builds a template that is a folder, and gives the image's ID. */
export async function buildTemplate(folder: string, context: ScaffoldContext): Promise<string> {
  const site = { ...context, engine: await context.engine() };
  const build = { context: folder, network: context.network ? undefined : 'none' };
  await ensureInterpolatorFor(dockerfileOf(build), site);
  return buildOnEngine(site, build, { signal: context.signal, onLine: (line) => context.progress(line) }).catch(
    (cause: unknown) => {
      if (cause instanceof StowageError) throw cause;
      throw new StowageError(`cannot build ${folder}: ${engineMessage(cause)}`, { cause });
    },
  );
}
