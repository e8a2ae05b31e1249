import { resolve } from 'node:path';
import { StowageError } from '../../../base/errors.ts';
import { isInside } from '../../../base/files/tree.ts';
import type { Project } from '../../../compose/model.ts';
import type { ScaffoldContext } from '../context.ts';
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

const UNSUPPORTED = ['dockerfile_inline', 'additional_contexts', 'secrets', 'ssh', 'platforms'] as const;

/** Where several Compose files build one image, the last says how. */
export async function buildProjects(
  projects: readonly Project[],
  staging: string,
  context: ScaffoldContext,
): Promise<void> {
  for (const project of projects) checkBuilds(project, staging);
  const { buildImage } = await import('./image.ts');
  for (const build of new Map(projects.flatMap(buildsOf).map((each) => [each.tag, each])).values()) {
    context.progress(`Building ${build.tag}`);
    await buildImage({ ...build, context: resolve(staging, build.context) }, context);
  }
}

/** A template must not get the user's other files sent to an engine, so only what was generated is built. */
function checkBuilds({ services }: Project, staging: string): void {
  for (const [name, { build }] of services) {
    if (!build) continue;
    const refuse = (need: string) =>
      new StowageError(`the build of "${name}" needs ${need}`, { hint: 'Leave out --build, and build it yourself.' });
    const key = UNSUPPORTED.find((each) => build[each] !== undefined);
    if (key) throw refuse(`${key}, which takes BuildKit`);
    const { context = '.', dockerfile = '.' } = build;
    const folder = resolve(staging, context);
    if (/:\/\/|^git@/.test(context) || !isInside(staging, folder) || !isInside(folder, resolve(folder, dockerfile))) {
      throw refuse('files from outside its context or the project');
    }
  }
}
