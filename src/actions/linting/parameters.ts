import { type Problem, StowageError } from '../../base/errors.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import { type ParameterUse, survey } from '../../templating/interpolate/survey.ts';
import type { ServiceTemplate } from '../catalog/definitions.ts';
import { nodeAt } from '../catalog/fields.ts';
import { findAssets } from '../scaffolding/generate/local.ts';
import { entryOfParameter } from './definitions.ts';

/** What a service template's files do with parameters, as far as that shows without running it. */
export interface Usage {
  readonly uses: readonly ParameterUse[];
  /** Whether nothing else, such as a script, can read a parameter. */
  readonly isComplete: boolean;
  /** What keeps the template from being rendered at all. */
  readonly faults: readonly Problem[];
}

export async function usageOf({ source, entry }: ServiceTemplate): Promise<Usage> {
  try {
    const found = 'folder' in source && findAssets(source.folder);
    if (!found) return { uses: [], isComplete: false, faults: [] };
    const { uses, faults } = await survey(found.assets);
    // A Dockerfile that does more may also remove or rewrite a file, so only its run can tell of mistakes.
    return { uses, isComplete: found.isPlain && faults.length === 0, faults: found.isPlain ? faults : [] };
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
    const place = nodeAt(entry, 'spec', 'source', 'folder')?.place;
    const faults = error.problems.map((problem) => ({ ...problem, place: problem.place ?? place }));
    return { uses: [], isComplete: false, faults };
  }
}

export function undeclaredUses({ name: template, parameters }: ServiceTemplate, { uses }: Usage): Problem[] {
  const declared = parameters.map(({ name }) => name);
  return uses.flatMap(({ name, isOwn, place }) => {
    if (!isOwn || name === undefined || declared.includes(name)) return [];
    const hint = didYouMean(name, declared) ?? `Add it to the parameters of "${template}" in its library.`;
    return { message: `the parameter ${JSON.stringify(name)} is used but not declared`, place, hint };
  });
}

/** A parameter also counts as used if any template of the library reads one of its name from `.Services`. */
export function unusedParameters(template: ServiceTemplate, own: Usage, all: readonly Usage[]): Problem[] {
  if (!own.isComplete) return [];
  const uses = [...own.uses, ...all.flatMap(({ uses }) => uses.filter(({ isOwn }) => !isOwn))];
  return template.parameters
    .filter((parameter) => !uses.some(({ name = parameter.name }) => name === parameter.name))
    .map((parameter) => ({
      message: `the parameter ${JSON.stringify(parameter.name)} is declared but not used`,
      place: entryOfParameter(template, parameter)?.place,
      hint: 'Use it in a file of the template, or remove it.',
    }));
}
