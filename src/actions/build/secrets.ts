import { relative, sep } from 'node:path';
import { type Problem, throwProblems } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import { isInside } from '../../base/files/tree.ts';
import { listContext } from '../../clients/builder/context.ts';
import { dockerfileOf, pathsReadBy } from '../../clients/builder/dockerfile.ts';
import type { Project } from '../../compose/model.ts';
import { problemAt } from '../../compose/translate/problem.ts';
import { locateIn, type PlannedBuild, type Sources } from './plan.ts';

/** A preview needs no secret, so they are checked only before a build. */
export function checkSecrets(project: Project, builds: readonly PlannedBuild[], { folder, variable }: Sources): void {
  const used = new Set(builds.flatMap(({ service }) => service.build?.secrets ?? []).map(({ source }) => source));
  throwProblems(
    [...used].flatMap((key) => {
      const { file, environment } = project.secrets.get(key) ?? {};
      const refuse = (complaint: string, hint?: string) => problemAt(project, ['secrets', key], complaint, hint);
      if (file)
        return statIfPresent(locateIn(folder, file))?.isFile()
          ? []
          : refuse(`needs the file ${locateIn(folder, file)}, which is not there`);
      if (!environment) return refuse('is for a build, so it needs a file or an environment variable');
      return variable(environment) === undefined
        ? refuse(`needs the variable ${environment}`, 'Set it in your shell or in .env.')
        : [];
    }),
  );
}

/** The secrets' files that a Dockerfile would copy along with the source. Images travel with a bundle. */
export function copiedSecrets(project: Project, builds: readonly PlannedBuild[], { folder }: Sources): Problem[] {
  const files = [...project.secrets.values()].flatMap(({ file }) => (file ? locateIn(folder, file) : []));
  return builds.flatMap(({ key, build }) => {
    const starts = pathsReadBy(dockerfileOf(build));
    const paths = files
      .filter((file) => isInside(build.context, file))
      .map((file) => relative(build.context, file).replaceAll(sep, '/'))
      .filter((path) => starts.some((start) => path.startsWith(start)));
    const isWanted = (path: string) => paths.some((each) => each === path || each.startsWith(`${path}/`));
    const seen = listContext(build.context, { dockerfile: build.dockerfile, isWanted });
    const copied = paths.filter((path) => seen.has(path));
    const complaint = `can copy a secret into the image: ${copied.join(', ')}`;
    return copied.length > 0
      ? problemAt(project, ['services', key, 'build'], complaint, 'List it in .dockerignore.')
      : [];
  });
}
