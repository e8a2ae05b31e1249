import { type Problem, StowageError } from '../../base/errors.ts';
import type { Project } from '../../compose/model.ts';
import { ORCHESTRATORS, TARGETS } from '../installer/orchestrators.ts';
import { loadFixedPart } from '../outline.ts';
import type { AppPackage } from '../package.ts';
import { effectiveValues, settable, withMembers } from '../parameters/values.ts';
import { loadOptionsOf, renderUnconfigured } from '../render.ts';
import type { Renderer } from '../renderers.ts';
import { SOME_SECRET } from '../translators/translator.ts';

/** The kindest install there can be: it has the shortest name, and is given every secret. */
const BEST_CASE = { installation: 'a', suppliedSecret: () => SOME_SECRET, warn: () => {} };

/**
 * Why no parameter, credential, profile or orchestrator would get this package installed. Nothing if one might. A profile
 * only adds services, so it is tried with none.
 */
export async function reasonsNeverToInstall(app: AppPackage, renderers: readonly Renderer[]): Promise<Problem[]> {
  // A template can give any text for other values.
  const isOpen = renderers.length > 0 && settable(app).size > 0 && app.documents.compose.text.includes('{{');
  const project = isOpen ? undefined : await renderUnconfigured(app, { renderers, profiles: [], warn: () => {} });
  if (!project) return [];

  const reasons = new Map<string, Problem>();
  for (const orchestrator of ORCHESTRATORS) {
    const { refusals } = await TARGETS[orchestrator].loadTranslator();
    const found = refusals(app, project, BEST_CASE);
    const fixed = found.length > 0 && (settable(app).size > 0 ? fixedPart(app, project) : project);
    if (!fixed) return [];
    const lasting = new Set(refusals(app, fixed, BEST_CASE).map(gist));
    const certain = found.filter((problem) => lasting.has(gist(problem)));
    if (certain.length === 0) return [];
    for (const problem of certain) if (!reasons.has(gist(problem))) reasons.set(gist(problem), problem);
  }
  // With a parameter unset, the lines are those of an outline, and not the author's.
  const hasLines = [...app.parameters.values()].every((value) => value !== null && value !== '');
  return [...reasons.values()].map(({ place, ...words }) => ({
    ...words,
    place: hasLines ? place : place && { file: place.file },
  }));
}

/** A list that has lost items numbers the rest anew. */
const gist = ({ message }: Problem) => message.replace(/\[\d+\]/g, '');

/** What of the project no parameter has a say in. Nothing if that cannot stand by itself. */
function fixedPart(app: AppPackage, { package: contents }: Project): Project | undefined {
  const names = [...settable(app)].flatMap(([name, value]) =>
    [...withMembers(name, value ?? '')].map(([each]) => each),
  );
  const options = { ...loadOptionsOf(app, effectiveValues(app, new Map()), { profiles: [] }), warn: () => {} };
  try {
    return { ...loadFixedPart(app.documents.compose, names, options), package: contents };
  } catch (error) {
    if (error instanceof StowageError) return undefined;
    throw error;
  }
}
