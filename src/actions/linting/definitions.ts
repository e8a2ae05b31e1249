import type { Problem } from '../../base/errors.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import { type Catalog, entryOfService, undeclaredParameters } from '../catalog/catalog.ts';
import { type ApplicationTemplate, type Parameter, runsOn, type ServiceTemplate } from '../catalog/definitions.ts';
import { nodeAt, nodesAt } from '../catalog/fields.ts';
import { checkParameter } from '../scaffolding/answers.ts';
import { checkServiceName } from '../scaffolding/names.ts';

export const entryOfParameter = ({ entry, parameters }: ServiceTemplate, parameter: Parameter) =>
  nodesAt(entry, 'spec', 'parameters')[parameters.indexOf(parameter)];

/** What is wrong with a service template's entry in its library. */
export function checkService(template: ServiceTemplate, catalog: Catalog): Problem[] {
  const problems = template.parameters.flatMap((parameter) => {
    const { name, defaultValue, emptyBehind = [] } = parameter;
    const placeOf = (key: string) => nodeAt(entryOfParameter(template, parameter), key)?.place;
    // Without its default, since `scaffold` lets an enum's default pass whatever it is.
    const fault = defaultValue && checkParameter({ ...parameter, defaultValue: undefined }, defaultValue);
    return [
      ...(fault ? [{ message: `the default of "${name}" ${fault}`, place: placeOf('defaultValue') }] : []),
      ...emptyBehind
        .filter((front) => !catalog.findService(front))
        .map((front) => ({ ...absentService(front, catalog), place: placeOf('emptyBehind') })),
    ];
  });
  return [...(template.ignored ?? []), ...problems];
}

/** What is wrong with an application's entry in its library. */
export function checkApplication(application: ApplicationTemplate, catalog: Catalog): Problem[] {
  const names = application.services.map(({ name }) => name);
  const problems = application.services.flatMap((service, index): Problem[] => {
    const entry = entryOfService(application, service);
    const at = (message: string, ...keys: string[]) => ({ message, place: (nodeAt(entry, ...keys) ?? entry)?.place });
    const template = catalog.findService(service.serviceId);
    if (!template) return [{ ...absentService(service.serviceId, catalog), place: nodeAt(entry, 'serviceId')?.place }];

    const nameFault = checkServiceName(service.name, names.slice(0, index));
    const values = Object.entries(service.parameters).flatMap(([name, value]) => {
      const parameter = template.parameters.find((each) => each.name === name);
      const fault = parameter && checkParameter(parameter, value);
      return fault ? at(`${service.name}.${name} ${fault}`, 'parameters', name) : [];
    });
    return [
      ...(nameFault ? [at(`the service name ${JSON.stringify(service.name)} ${nameFault}`, 'name')] : []),
      ...application.platforms
        .filter((platform) => ['linux', 'windows'].includes(platform) && !runsOn(template, platform))
        .map((platform) => at(`the service template "${template.name}" is not for ${platform}`, 'serviceId')),
      ...undeclaredParameters(application, service, template),
      ...values,
    ];
  });
  return [...(application.ignored ?? []), ...problems];
}

const absentService = (name: string, { services }: Catalog): Problem => ({
  message: `there is no service template named ${JSON.stringify(name)}`,
  hint: didYouMean(
    name,
    services.map((each) => each.name),
  ),
});
