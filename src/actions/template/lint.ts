import { relative, resolve } from 'node:path';
import { formatProblem, type Problem, throwProblems } from '../../base/errors.ts';
import { isInside } from '../../base/files/tree.ts';
import { Catalog } from '../catalog/catalog.ts';
import type { Library, Template } from '../catalog/definitions.ts';
import { openCatalog } from '../catalog/open.ts';
import { checkApplication, checkService } from '../linting/definitions.ts';
import { undeclaredUses, unusedParameters, usageOf } from '../linting/parameters.ts';
import { checkRenders, isToldAlready } from '../linting/renders.ts';
import { readSubject } from '../linting/subject.ts';
import { withTemplates } from '../scaffolding/running.ts';
import type { TemplateHost } from './host.ts';
import { summaryOf, type TemplateSummary } from './list.ts';
import type { ProjectOptions } from './scaffold.ts';

export type LintOptions = Pick<ProjectOptions, 'network'>;

export interface LintResult {
  /** Those that were checked. */
  readonly templates: readonly TemplateSummary[];
}

/** Checks a library, or a template's folder. It throws one error with every problem that it finds. */
export async function lint(host: TemplateHost, path = '.', { network = true }: LintOptions = {}): Promise<LintResult> {
  const problems: Problem[] = [];
  const { library, checked } = readSubject(resolve(host.cwd, path), (problem) => problems.push(problem));
  const templates = [...checked.applications, ...checked.services];
  if (templates.length + problems.length === 0)
    problems.push({ message: 'there are no templates', place: { file: path } });
  const catalog = await catalogAround(library, host);

  const stopped = new Set<Template>();
  const report = (template: Template, found: readonly Problem[]) => {
    problems.push(...found);
    if (found.some((problem) => !template.ignored?.includes(problem))) stopped.add(template);
  };
  for (const application of checked.applications) report(application, checkApplication(application, catalog));
  const usages = new Map(await Promise.all(library.services.map(async (each) => [each, await usageOf(each)] as const)));
  for (const [template, usage] of usages) {
    if (!checked.services.includes(template)) continue;
    report(template, [...checkService(template, catalog), ...usage.faults]);
    problems.push(...undeclaredUses(template, usage), ...unusedParameters(template, usage, [...usages.values()]));
  }

  const nearby = (problem: Problem) => withRelativePlace(problem, host.cwd);
  const rendered = await withTemplates(
    { ...host, warn: (problem) => host.warn(nearby(problem)) },
    { namespace: '', network },
    (folders, context) =>
      checkRenders({ checked, library, catalog, canRun: (template) => !stopped.has(template) }, folders, context),
  );
  // A render meets an undeclared parameter again, in other words.
  problems.push(...rendered.filter((problem) => !isToldAlready(problem, problems)));
  throwProblems(inReadingOrder(problems.map(nearby)), 'invalid-file');
  return { templates: templates.map(summaryOf) };
}

/** The user's repositories are read only if the library names a service template that it does not have. */
async function catalogAround(library: Library, host: TemplateHost): Promise<Catalog> {
  const own = new Catalog([library]);
  const named = [
    ...library.applications.flatMap(({ services }) => services.map(({ serviceId }) => serviceId)),
    ...library.services.flatMap(({ parameters }) => parameters.flatMap(({ emptyBehind = [] }) => emptyBehind)),
  ];
  if (named.every((name) => own.findService(name))) return own;
  // The library may be among them, and would have its faults told twice.
  return new Catalog([library, await openCatalog({ ...host, warn: (problem) => problem.place ?? host.warn(problem) })]);
}

function withRelativePlace({ place, ...problem }: Problem, cwd: string): Problem {
  if (!place) return problem;
  const file = resolve(cwd, place.file);
  return { ...problem, place: isInside(cwd, file) ? { ...place, file: relative(cwd, file) } : place };
}

function inReadingOrder(problems: readonly Problem[]): Problem[] {
  const distinct = new Map(problems.map((problem) => [formatProblem(problem), problem]));
  return [...distinct.values()].sort(
    ({ place: a }, { place: b }) => (a?.file ?? '').localeCompare(b?.file ?? '') || (a?.line ?? 0) - (b?.line ?? 0),
  );
}
