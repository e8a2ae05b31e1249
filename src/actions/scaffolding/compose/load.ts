import { throwProblems } from '../../../base/errors.ts';
import { readIfPresent } from '../../../base/files/optional.ts';
import { loadCompose } from '../../../compose/load.ts';
import type { Project } from '../../../compose/model.ts';
import { readProject } from '../../../package/init/project.ts';

/** Reads a root Compose file of the draft. It may use no file of the user's, which would end up in a package. */
export function loadRoot(path: string): Project {
  const ignore = () => {};
  const { compose, files, locate } = readProject(path, ignore);
  throwProblems(
    files
      .filter(({ kind, inside }) => !inside && kind !== 'secret' && kind !== 'bind')
      .map(({ kind, path, place }) => ({ message: `the ${kind} file ${path} is outside the project`, place })),
  );
  const readFile = (relative: string) => {
    const file = locate(relative);
    const bytes = readIfPresent(file);
    return bytes && { file, bytes };
  };
  return loadCompose(compose, {
    readFile,
    variable: () => undefined,
    variableNames: [],
    profiles: ['*'],
    warn: ignore,
  });
}
