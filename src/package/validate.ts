import { type Problem, throwProblems } from '../base/errors.ts';
import type { Project } from '../compose/model.ts';
import { isPackageMount, MOUNT_HINT, mountedFiles } from '../compose/translate/package-files.ts';
import { problemAt } from '../compose/translate/problem.ts';
import { unsupportedKeys } from '../compose/translate/swarm/unsupported.ts';
import { readAttachment } from './files.ts';
import type { AppPackage } from './package.ts';
import { discreetly, warnOfSensitiveDefaults } from './parameters/sensitive.ts';
import { type RenderOptions, renderPackage } from './render.ts';

interface ValidateOptions extends RenderOptions {
  readonly orchestrator?: 'swarm' | 'kubernetes';
}

/**
 * Throws unless the package renders and holds the file of each config. A secret's file may come at install time.
 * Warns of each key that the orchestrator ignores.
 */
export async function validatePackage(app: AppPackage, options: ValidateOptions): Promise<void> {
  warnOfSensitiveDefaults(app, options.warn);
  await discreetly(app, options, (discreet) => check(app, discreet));
}

async function check(app: AppPackage, options: ValidateOptions): Promise<void> {
  const project = await renderPackage(app, options);
  throwProblems(
    [...project.configs].flatMap(([name, { file }]) => {
      if (file === undefined || readAttachment(app, file)) return [];
      const step = app.form === 'folder' ? 'Put it' : 'Run "docker-app split", then put it';
      return {
        message: `the file ${file} of the config "${name}" is not in the package`,
        place: project.placeOf(['configs', name, 'file']),
        hint: `${step} in the package's folder and refer to it by a relative path.`,
      };
    }),
  );
  if (options.orchestrator === 'kubernetes') (await import('./manifests.ts')).renderManifests(app, project, options);
  else for (const warning of [...unsupportedKeys(project), ...missingMounts(app, project)]) options.warn(warning);
}

/** An install refuses these. The package may still be rendered for use beside the files. */
function missingMounts(app: AppPackage, project: Project): Problem[] {
  const reader = { readFile: (path: string) => readAttachment(app, path) };
  return [...project.services].flatMap(([key, service]) =>
    (service.volumes ?? []).flatMap((mount, index) => {
      const files = isPackageMount(mount) && mountedFiles({ project, service }, reader, mount);
      if (typeof files !== 'string') return [];
      const complaint = `cannot be installed: it mounts ${mount.source}, which ${files}`;
      return problemAt(project, ['services', key, 'volumes', index], complaint, MOUNT_HINT);
    }),
  );
}
