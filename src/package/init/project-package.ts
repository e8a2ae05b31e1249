import { dirname } from 'node:path';
import { StowageError, type Warn } from '../../base/errors.ts';
import { packageOf } from '../load.ts';
import type { AppPackage } from '../package.ts';
import { draftContents, gatherProject } from './draft.ts';
import { readProject } from './project.ts';
import { type SelectionOptions, selectProject } from './selection.ts';
import { PROJECT_NAME, projectName } from './surroundings.ts';

interface ProjectOptions extends SelectionOptions {
  /** The package is going to others, so its secrets are not supplied, and its passwords can be read. */
  readonly isShared?: boolean;
}

/** The package that `init` would make of a project, in memory. Nothing if there is no Compose file. */
export async function packageOfProject(options: ProjectOptions): Promise<AppPackage | undefined> {
  const { env = {}, isShared = false, warn } = options;
  const selected = selectProject(options);
  if (!selected) return undefined;
  const values = new Map(selected.dotenv.values);
  if (env[PROJECT_NAME]) values.set(PROJECT_NAME, env[PROJECT_NAME]);
  const project = readProject({ ...selected, dotenv: { ...selected.dotenv, values } }, warn);

  const folder = dirname(selected.main);
  const name = projectName([project.compose, ...project.overrides], values);
  if (!name) {
    throw new StowageError('the folder of this project has no letter or digit to name it by', {
      place: { file: selected.main },
      hint: 'Give the Compose file a top-level "name".',
    });
  }
  const blank = { path: folder, metadata: { version: '0.1.0', name } };
  const hint = 'Anyone who gets the bundle can read them. To give them at install time instead, use "docker-app init".';
  const warnOfExposure: Warn = (warning) => void (isShared && warn({ ...warning, hint }));
  const drafting = { env, warn, warnOfExposure, explainSecrets: isShared, onlyUsed: true };
  const contents = await draftContents(blank, gatherProject(blank, project, drafting), drafting);
  return { ...packageOf(folder, 'folder', contents), project: { folder, variables: values } };
}
