import type { Catalog } from '../../actions/catalog/catalog.ts';
import type {
  ApplicationService,
  ApplicationTemplate,
  Parameter,
  ServiceTemplate,
} from '../../actions/catalog/definitions.ts';
import { own } from '../../base/json/value.ts';
import { oneLine, table } from './print.ts';

type AnyTemplate = ApplicationTemplate | ServiceTemplate;

export function summaryOf(template: AnyTemplate) {
  const { name, title, description, platforms, repository } = template;
  return { name, type: 'services' in template ? 'application' : 'service', title, description, platforms, repository };
}

/** The parameters of a service, with an application's values as their defaults. */
const parametersOf = ({ parameters }: ServiceTemplate, given?: ApplicationService['parameters']) =>
  parameters.map(({ name, description, type, defaultValue, values }) => ({
    name,
    description,
    type,
    defaultValue: own(given, name) ?? defaultValue,
    values: values.map((choice) => ({ ...choice })),
  }));

export function detailsOf(catalog: Catalog, template: AnyTemplate) {
  if ('source' in template)
    return { ...summaryOf(template), source: template.source, parameters: parametersOf(template) };
  const services = catalog.servicesOf(template).map(({ name, template: service, parameters }) => ({
    name,
    serviceId: service.name,
    source: service.source,
    parameters: parametersOf(service, parameters),
  }));
  return { ...summaryOf(template), services };
}

export function formatDetails(details: ReturnType<typeof detailsOf>): string {
  const line = (label: string, value: string) => `${`${label}: ${oneLine(value)}`.trimEnd()}\n`;
  const head = [
    line('NAME', details.name),
    line('TITLE', details.title),
    line('DESCRIPTION', details.description),
    line('REPOSITORY', details.repository),
  ];
  if ('source' in details) {
    const { source, parameters } = details;
    if ('image' in source) head.push(line('IMAGE', source.image));
    if ('folder' in source) head.push(line('FOLDER', source.folder));
    return `${head.join('')}\nPARAMETERS:\n${formatParameters(parameters)}`;
  }
  head.push(line('SERVICES', details.services.map(({ name }) => name).join(', ')));
  const tables = details.services.map(
    ({ name, serviceId, parameters }) =>
      `\n${line('PARAMETERS FOR SERVICE', `${name} (${serviceId})`)}${formatParameters(parameters)}`,
  );
  return [...head, ...tables].join('');
}

function formatParameters(parameters: readonly Parameter[]): string {
  if (parameters.length === 0) return 'none\n';
  return table([
    ['NAME', 'DESCRIPTION', 'TYPE', 'DEFAULT VALUE', 'VALUES'],
    ...parameters.map(({ name, description, type, defaultValue = '(required)', values }) => [
      name,
      description,
      type,
      defaultValue,
      values.map(({ value }) => value).join(', '),
    ]),
  ]);
}
