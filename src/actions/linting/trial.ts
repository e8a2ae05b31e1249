import { writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { errorMessage, type Place, type Problem, StowageError } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import { own } from '../../base/json/value.ts';
import type { Parameter, ServiceTemplate } from '../catalog/definitions.ts';
import { textAt } from '../catalog/fields.ts';
import { completeAnswers } from '../scaffolding/answers.ts';
import { fragmentPaths } from '../scaffolding/compose/fragment-names.ts';
import { composeFilesOf, loadRoot } from '../scaffolding/compose/root.ts';
import type { ScaffoldContext } from '../scaffolding/context.ts';
import { type GeneratedService, generateServices } from '../scaffolding/generate/generate.ts';
import { plainAssets } from '../scaffolding/generate/local.ts';
import type { RequestedService } from '../scaffolding/request.ts';
import { otherFolders, type TempFolders } from '../scaffolding/temp-folders.ts';
import { readTree } from '../scaffolding/tree.ts';
import { findAt, traceBack } from './trace.ts';

export interface Trial {
  /** What went wrong as the templates ran. */
  readonly ofTemplates: readonly Problem[];
  /** What is wrong with the Compose files that they came to. */
  readonly ofCompose: readonly Problem[];
  readonly warnings: readonly Problem[];
}

const PROJECT = 'example';
/** One with no default, whose value only the project's user has. */
const OPEN_VARIABLE = /\$([a-z_]|\{\w+(\}|:?\?))/i;

/** Why a template cannot be run on this machine, which is no fault of its own, or nothing. */
export async function obstacleTo({ source }: ServiceTemplate, context: ScaffoldContext): Promise<string | undefined> {
  try {
    if ('image' in source)
      await (await import('../scaffolding/generate/container.ts')).obtainImage(source.image, context);
    else if ('folder' in source && !plainAssets(source.folder)) await context.engine();
    return undefined;
  } catch (error) {
    context.signal.throwIfAborted();
    // A name that no image can have is the library's mistake, and the trial reports it.
    if (!(error instanceof StowageError)) return errorMessage(error);
    return error.code === 'invalid-value' ? undefined : error.problems[0].message;
  }
}

/** Scaffolds these services with their defaults, in folders of its own, and reads the result as Compose. */
export async function runTrial(
  requested: readonly RequestedService[],
  outer: TempFolders,
  context: ScaffoldContext,
): Promise<Trial> {
  const folders = otherFolders(outer);
  const ofTemplates: Problem[] = [];
  const failure = async (step: () => unknown): Promise<readonly Problem[]> => {
    try {
      await step();
      return [];
    } catch (error) {
      if (!(error instanceof StowageError) || context.signal.aborted) throw error;
      return error.problems;
    }
  };

  let generated: GeneratedService[] = [];
  const faults = await failure(async () => {
    const services = await completeAnswers(requested.map(withExamples), { warn: () => {} });
    const warn = (problem: Problem) => void ofTemplates.push(problem);
    generated = await generateServices({ services, path: join(context.cwd, PROJECT) }, folders, { ...context, warn });
  });
  let roots = new Map<string, string>();
  const remarks: Problem[] = [];
  const ofCompose = await failure(() => {
    if (generated.flatMap(fragmentPaths).length === 0) return;
    roots = composeFilesOf(generated, PROJECT);
    for (const [name, text] of roots) writeFileSync(join(folders.staging, name), text);
    for (const name of roots.keys()) loadRoot(join(folders.staging, name), { warn: (remark) => remarks.push(remark) });
  });

  // Read afresh, as a fragment that is not YAML stops the generation once it is written.
  const written = () =>
    requested
      .filter(({ name }) => statIfPresent(join(folders.staging, name)))
      .map((service) => ({ ...service, files: readTree(folders.staging, service.name) }));
  const inProject = ({ file }: Place) => file.replace(folders.staging + sep, '');
  const traced = ({ place, ...problem }: Problem): Problem => {
    if (!place) return problem;
    const file = inProject(place);
    return { ...problem, place: traceBack({ ...place, file }, roots, written()) };
  };
  const inRoot = ({ place }: Problem) => place && findAt(place, roots.get(inProject(place)) ?? '');
  // Swarm does without a dependency that is absent, but `docker compose` refuses the file.
  const isRefused = (remark: Problem) => inRoot(remark)?.keys[2] === 'depends_on';
  const canBeJudged = (problem: Problem) =>
    !OPEN_VARIABLE.test(textAt(inRoot(problem)?.value)?.replaceAll('$$', '') ?? '');
  return {
    ofTemplates: [...ofTemplates, ...faults].map(traced),
    ofCompose: [...ofCompose.filter(canBeJudged), ...remarks.filter(isRefused)].map(traced),
    warnings: remarks.filter((remark) => !isRefused(remark)).map(traced),
  };
}

/** Stands in for the user, where a parameter has no default. */
function withExamples(service: RequestedService): RequestedService {
  const example = ({ type, values }: Parameter) =>
    type === 'enum' ? (values[0]?.value ?? '') : type === 'hostPort' ? '8080' : 'example';
  const missing = service.template.parameters.filter(
    ({ name, defaultValue }) => (own(service.defaults, name) ?? defaultValue) === undefined,
  );
  const examples = Object.fromEntries(missing.map((parameter) => [parameter.name, example(parameter)]));
  return { ...service, defaults: { ...service.defaults, ...examples } };
}
