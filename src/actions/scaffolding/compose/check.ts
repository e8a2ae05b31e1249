import { type Problem, StowageError, throwProblems, type Warn } from '../../../base/errors.ts';
import type { Project } from '../../../compose/model.ts';
import type { VariableUse } from '../../../compose/variables/uses.ts';
import { readProject } from '../../../package/init/project.ts';
import { loadRoot } from './root.ts';

interface Purpose {
  readonly isBuilt: boolean;
  readonly isPackaged: boolean;
  readonly warn: Warn;
}

/**
 * The user may mean to complete the project, so a mistake in it is only a warning unless the file is needed now.
 * A variable with no default is no mistake. As in Compose, it is empty until the user gives it a value.
 */
export function tryLoadRoot(file: string, { isBuilt, isPackaged, warn }: Purpose): Project | undefined {
  let open: VariableUse[] = [];
  try {
    open = readProject(file, () => {}).variables.filter(({ required }) => required);
    const hint = 'Give it a value in .env, or with --set when you install.';
    // Making a package tells of them by itself.
    for (const { name, place } of isPackaged ? [] : open) warn({ message: `${name} has no default`, place, hint });
    return loadRoot(file, { isOptional: () => true });
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
    const awaitsValue = ({ place }: Problem) =>
      open.some((use) => use.place.file === place?.file && use.place.line === place.line);
    const mistakes = error.problems.filter((problem) => !awaitsValue(problem));
    if (mistakes.length > 0 && (isBuilt || isPackaged)) throw error;
    const hint = 'Leave out --build, and run "docker-app build" once the variable has a value.';
    if (isBuilt) throwProblems(error.problems.map((problem) => ({ ...problem, hint })));
    for (const problem of mistakes) warn(problem);
    return undefined;
  }
}
