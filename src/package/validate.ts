import { throwProblems } from '../base/errors.ts';
import { readAttachment } from './files.ts';
import { DEFAULT_ORCHESTRATOR, type OrchestratorName, TARGETS } from './installer/orchestrators.ts';
import type { AppPackage } from './package.ts';
import { type RenderSettings, renderPackage } from './render.ts';
import { warnOfSensitiveDefaults, withSensitiveMasked } from './sensitive.ts';

interface ValidateOptions extends RenderSettings {
  readonly orchestrator?: OrchestratorName;
}

/**
 * Throws unless the package renders and holds the file of each config. A secret's file may come at install time.
 * Warns of each key that the orchestrator ignores.
 */
export async function validatePackage(app: AppPackage, options: ValidateOptions): Promise<void> {
  warnOfSensitiveDefaults(app, options.warn);
  await withSensitiveMasked(app, options, (masked) => check(app, masked));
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
  const translator = await TARGETS[options.orchestrator ?? DEFAULT_ORCHESTRATOR].loadTranslator();
  translator.check(app, project, options);
}
