import { own } from '../../base/json/value.ts';
import type { ApplicationService, Parameter, ServiceTemplate, TemplateSource } from '../catalog/definitions.ts';
import { openCatalog } from '../catalog/open.ts';
import type { TemplateHost } from './host.ts';
import { summaryOf, type TemplateSummary } from './list.ts';

type ServiceDetails = { readonly source: TemplateSource; readonly parameters: readonly Parameter[] };

type ApplicationDetails = {
  readonly services: readonly ({ readonly name: string; readonly serviceId: string } & ServiceDetails)[];
};

export type TemplateDetails = TemplateSummary & (ServiceDetails | ApplicationDetails);

export async function inspect(host: TemplateHost, name: string): Promise<TemplateDetails> {
  const catalog = await openCatalog(host);
  const template = catalog.template(name);
  if ('source' in template) return { ...summaryOf(template), ...serviceDetails(template) };
  const services = catalog.servicesOf(template).map((service) => ({
    name: service.name,
    serviceId: service.template.name,
    ...serviceDetails(service.template, service.parameters),
  }));
  return { ...summaryOf(template), services };
}

/** The values that an application gives a service show as that service's defaults. */
function serviceDetails({ source, parameters }: ServiceTemplate, given?: ApplicationService['parameters']) {
  const withGiven = (each: Parameter) => ({ ...each, defaultValue: own(given, each.name) ?? each.defaultValue });
  return { source, parameters: parameters.map(withGiven) };
}
