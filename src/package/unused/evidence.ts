import type { LoadOptions, Variable } from '../../compose/load.ts';
import type { Project } from '../../compose/model.ts';
import type { Substitution } from '../../compose/options.ts';
import { type Scan, scanCompose } from '../../compose/scan.ts';
import { type Survey, surveyCompose } from '../../compose/survey.ts';
import type { AppPackage } from '../package.ts';
import { effectiveValues, unknownNames } from '../parameters/values.ts';
import { loadOptionsOf, type RenderSettings } from '../render.ts';
import { expandTemplate } from '../template.ts';

/** What came of one rendering. */
interface Outcome {
  readonly project: Project;
  readonly substitutions: readonly Substitution[];
}

/** What the checks go by. */
export interface Evidence extends Outcome {
  readonly app: AppPackage;
  readonly overrides: ReadonlyMap<string, Variable>;
  readonly options: Omit<LoadOptions, 'warn'>;
  /** Some parameters had no value, so the project lacks what depends on them. */
  readonly isOutline: boolean;
  /** The Compose text if it is a template, which may use anything in a branch that was not taken. Otherwise empty. */
  readonly template: string;
  // These read the Compose file again, which is slow, so they are asked only when something looks unused.
  scan(): Scan;
  survey(): Survey;
}

export async function gatherEvidence(app: AppPackage, settings: RenderSettings, outcome: Outcome): Promise<Evidence> {
  const { overrides = new Map(), renderers = [] } = settings;
  const values = effectiveValues(app, overrides);
  const unset = unknownNames(app, values);
  const written = app.documents.compose;
  const source = await expandTemplate(written, renderers, values, unset);
  const options = loadOptionsOf(app, values, settings);

  function scanAll(): Scan {
    // A name such as `db-host` is read whole only if it is defined.
    const variable = (name: string) => (unset.includes(name) ? { value: '' } : options.variable(name));
    return scanCompose(source, { ...options, variable });
  }

  let scan: Scan | undefined;
  let survey: Survey | undefined;
  return {
    ...outcome,
    app,
    overrides,
    options,
    isOutline: unset.length > 0,
    template: written.text === source.text ? '' : written.text,
    scan: () => (scan ??= scanAll()),
    survey: () => (survey ??= surveyCompose(source, options)),
  };
}
