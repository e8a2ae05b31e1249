import { StowageError, throwProblems } from '../../base/errors.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { asAssignments, type ParameterValues } from '../inputs/assignments.ts';
import { parameterNames, unknownParameter } from './answers.ts';
import type { RequestedService, ScaffoldRequest } from './request.ts';

type Selection = Pick<ScaffoldRequest, 'application' | 'services'>;

const invalid = (message: string, hint?: string) => new StowageError(message, { code: 'invalid-value', hint });

/** Reads `APP [NEW=OLD...]` or `[NAME=]SERVICE...`. */
export function selectServices(catalog: Catalog, [first, ...rest]: readonly string[]): Selection {
  if (first === undefined) {
    const hint = 'Name an application or services from "docker-template list", or run this on a terminal to be asked.';
    throw invalid('no template is named', hint);
  }
  const found = first.includes('=') ? undefined : catalog.template(first);
  if (!found || !('services' in found)) {
    const services = [first, ...rest].map((argument) => {
      const [name, id = name] = splitPair(argument);
      if (!catalog.findService(id) && catalog.findApplication(id)) {
        const hint = 'Give an application first and without a name, and name the project with --name.';
        throw invalid(`${JSON.stringify(id)} is an application, not a service`, hint);
      }
      return { name, template: catalog.service(id), parameters: {} };
    });
    return { services };
  }
  const services = catalog.servicesOf(found);
  const newNames = readRenames(
    rest,
    found.name,
    services.map(({ name }) => name),
  );
  return {
    application: found.name,
    services: services.map(({ name, template, parameters }) => ({
      name: newNames.get(name) ?? name,
      template,
      parameters: {},
      defaults: parameters,
    })),
  };
}

function readRenames(pairs: readonly string[], application: string, names: readonly string[]): Map<string, string> {
  const newNames = new Map<string, string>();
  const hint = `After an application come pairs NEW=OLD, where OLD is one of ${names.join(', ')}.`;
  for (const [name, old] of pairs.map(splitPair)) {
    if (old === undefined) throw invalid(`${JSON.stringify(name)} does not rename a service`, hint);
    if (!names.includes(old)) {
      const message = `${application} has no service ${JSON.stringify(old)}`;
      throw invalid(message, didYouMean(old, names) ?? hint);
    }
    if (newNames.has(old)) throw invalid(`the service ${JSON.stringify(old)} is renamed twice`);
    newNames.set(old, name);
  }
  return newNames;
}

/** The names of a service and of a parameter may both hold dots, so a key is matched whole. The last value wins. */
export function applySettings(services: readonly RequestedService[], settings: ParameterValues): RequestedService[] {
  const values = new Map(asAssignments(settings, () => false).map(splitPair));
  const known = services.flatMap((service) => parameterNames(service).map((name) => `${service.name}.${name}`));
  throwProblems(
    [...values].flatMap(([key, value]) => {
      if (value !== undefined) return known.includes(key) ? [] : unknownParameter(key, known);
      return { message: `--set ${JSON.stringify(key)} has no value`, hint: 'Write SERVICE.PARAMETER=VALUE.' };
    }),
    'invalid-value',
  );
  return services.map((service) => {
    const given = parameterNames(service).flatMap((name) => {
      const value = values.get(`${service.name}.${name}`);
      return value === undefined ? [] : [[name, value]];
    });
    return { ...service, parameters: { ...service.parameters, ...Object.fromEntries(given) } };
  });
}

export function splitPair(text: string): [string, string | undefined] {
  const at = text.indexOf('=');
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}
