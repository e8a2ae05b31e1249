import { type Problem, StowageError } from '../../base/errors.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import type { ApplicationService, ApplicationTemplate, Library, ServiceTemplate, Template } from './definitions.ts';
import { nodeAt, nodesAt } from './fields.ts';

/** A service of an application, with the template that its `serviceId` names. */
export interface ResolvedService extends ApplicationService {
  readonly template: ServiceTemplate;
}

/** The templates of several libraries. The first library wins a name, and case does not count. */
export class Catalog implements Library {
  readonly services: readonly ServiceTemplate[];
  readonly applications: readonly ApplicationTemplate[];
  readonly #libraries: readonly Library[];

  constructor(libraries: readonly Library[]) {
    this.#libraries = libraries;
    this.services = firstOfEachName(libraries.flatMap(({ services }) => services));
    this.applications = firstOfEachName(libraries.flatMap(({ applications }) => applications));
  }

  findService(name: string): ServiceTemplate | undefined {
    return named(this.services, name);
  }

  findApplication(name: string): ApplicationTemplate | undefined {
    return named(this.applications, name);
  }

  /** The template of either kind that a name means. Within one library, an application goes before a service. */
  template(name: string): ApplicationTemplate | ServiceTemplate {
    const all = this.#libraries.flatMap(({ applications, services }) => [...applications, ...services]);
    return required(all, name, `there is no template named "${name}"`);
  }

  service(name: string): ServiceTemplate {
    return required(this.services, name, `there is no service template named "${name}"`);
  }

  application(name: string): ApplicationTemplate {
    return required(this.applications, name, `there is no application template named "${name}"`);
  }

  /** Each template also tells of what is ignored in the application. */
  servicesOf(application: ApplicationTemplate): ResolvedService[] {
    const { name, services, ignored = [] } = application;
    return services.map((service) => {
      const message = `the application "${name}" needs the service template "${service.serviceId}", which no repository has`;
      const template = required(this.services, service.serviceId, message);
      const all = [...ignored, ...undeclaredParameters(application, service, template), ...(template.ignored ?? [])];
      return { ...service, template: { ...template, ignored: all } };
    });
  }
}

/** Where an application's library lists one of its services. */
export const entryOfService = ({ entry, services }: ApplicationTemplate, service: ApplicationService) =>
  nodesAt(entry, 'spec', 'services')[services.indexOf(service)];

export function undeclaredParameters(
  application: ApplicationTemplate,
  service: ApplicationService,
  template: ServiceTemplate,
): Problem[] {
  const declared = template.parameters.map(({ name }) => name);
  return Object.keys(service.parameters)
    .filter((name) => !declared.includes(name))
    .map((name) => ({
      message: `the service template "${template.name}" has no parameter ${JSON.stringify(name)}`,
      place: nodeAt(entryOfService(application, service), 'parameters', name)?.place,
      hint: didYouMean(name, declared) ?? 'Declare it there, or remove it here.',
    }));
}

const keyOf = (name: string) => name.toLowerCase();

const named = <T extends Template>(templates: readonly T[], name: string) =>
  templates.find((template) => keyOf(template.name) === keyOf(name));

function required<T extends Template>(templates: readonly T[], name: string, message: string): T {
  const template = named(templates, name);
  if (template) return template;
  const names = templates.map((each) => each.name);
  throw new StowageError(message, {
    code: 'not-found',
    hint: didYouMean(name, names) ?? 'See "docker-template list".',
  });
}

function firstOfEachName<T extends Template>(templates: readonly T[]): T[] {
  const first = new Map(templates.toReversed().map((template) => [keyOf(template.name), template]));
  return [...first.values()].sort((a, b) => (keyOf(a.name) < keyOf(b.name) ? -1 : 1));
}
