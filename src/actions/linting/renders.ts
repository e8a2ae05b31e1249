import type { Problem } from '../../base/errors.ts';
import { slug } from '../../base/text/slug.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { ApplicationTemplate, Library, ServiceTemplate, Template } from '../catalog/definitions.ts';
import type { ScaffoldContext } from '../scaffolding/context.ts';
import type { RequestedService } from '../scaffolding/request.ts';
import type { TempFolders } from '../scaffolding/temp-folders.ts';
import { obstacleTo, runTrial, type Trial } from './trial.ts';

interface Renders {
  readonly checked: Library;
  readonly library: Library;
  readonly catalog: Catalog;
  /** Whether a template has no fault that would stop a render before it found anything new. */
  canRun(template: Template): boolean;
}

export const isToldAlready = ({ place }: Problem, told: readonly Problem[]): boolean =>
  told.some((other) => other.place?.file === place?.file && other.place?.line === place?.line);

/** Renders each service alone, and each application. What cannot be run here is a warning. */
export async function checkRenders(
  { checked, library, catalog, canRun }: Renders,
  folders: TempFolders,
  context: ScaffoldContext,
): Promise<Problem[]> {
  const obstacles = new Map<ServiceTemplate, string | undefined>();
  const warned: Problem[] = [];
  async function render(subject: Template, services: readonly RequestedService[]): Promise<Omit<Trial, 'warnings'>> {
    const place = subject.entry?.place;
    for (const { template } of services) {
      if (!obstacles.has(template)) obstacles.set(template, await obstacleTo(template, context));
      const obstacle = obstacles.get(template);
      if (obstacle === undefined) continue;
      context.warn({ message: `"${subject.name}" was not rendered: ${obstacle}`, place });
      return { ofTemplates: [], ofCompose: [] };
    }
    const { ofTemplates, ofCompose, warnings } = await runTrial(services, folders, { ...context, progress: () => {} });
    for (const warning of warnings.filter((each) => !isToldAlready(each, warned))) context.warn(warning);
    warned.push(...warnings);
    const placed = (problem: Problem) => ({ ...problem, place: problem.place ?? place });
    return { ofTemplates: ofTemplates.map(placed), ofCompose: ofCompose.map(placed) };
  }
  const servicesOf = ({ services }: ApplicationTemplate): RequestedService[] =>
    services.flatMap(({ name, serviceId, parameters }) => {
      const template = catalog.findService(serviceId);
      return template ? { name, template, parameters: {}, defaults: parameters } : [];
    });

  const problems: Problem[] = [];
  for (const application of checked.applications.filter(canRun)) {
    const services = servicesOf(application);
    if (!services.every(({ template }) => canRun(template))) continue;
    const { ofTemplates, ofCompose } = await render(application, services);
    problems.push(...ofTemplates, ...ofCompose);
  }
  for (const template of checked.services.filter(canRun)) {
    const { ofTemplates, ofCompose } = await render(template, [
      { name: slug(template.name), template, parameters: {} },
    ]);
    problems.push(...ofTemplates);
    // A service that was written for an application may well name the others of it.
    const hasCompany = library.applications
      .map(servicesOf)
      .some((services) => services.length > 1 && services.some((each) => each.template === template));
    for (const problem of ofCompose.filter((each) => !isToldAlready(each, problems))) {
      if (hasCompany) context.warn({ ...problem, message: `with "${template.name}" alone, ${problem.message}` });
      else problems.push(problem);
    }
  }
  return problems;
}
