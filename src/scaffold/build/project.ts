import { resolve } from 'node:path';
import type { Project } from '../../compose/model.ts';
import { StowageError } from '../../errors.ts';
import { isInside } from '../../files/tree.ts';
import type { Workshop } from '../generate/job.ts';
import type { Build } from './image.ts';

/** What a project builds. Contexts are as its Compose file has them. */
export function buildsOf({ services }: Project): Build[] {
  return [...services].flatMap(([name, { build, image }]) => {
    if (!build) return [];
    const { context = '.', dockerfile, target, args = [], labels = [] } = build;
    const withValues = Object.fromEntries([...args].flatMap(([key, value]) => (value === null ? [] : [[key, value]])));
    return { name, context, dockerfile, target, tag: image, args: withValues, labels: Object.fromEntries(labels) };
  });
}

/** A template must not get the user's other files sent to an engine, so only what was generated is built. */
export async function buildProject(builds: readonly Build[], draft: string, workshop: Workshop): Promise<void> {
  const { buildImage } = await import('./image.ts');
  for (const build of builds) {
    const context = resolve(draft, build.context);
    const isOwn = isInside(draft, context) && isInside(context, resolve(context, build.dockerfile ?? '.'));
    if (!isOwn || /:\/\/|^git@/.test(build.context)) {
      throw new StowageError(`the build of "${build.name}" needs files from outside its context or the project`, {
        hint: 'Leave out --build, and build it yourself.',
      });
    }
    workshop.progress(`Building ${build.tag}`);
    await buildImage({ ...build, context }, workshop);
  }
}
