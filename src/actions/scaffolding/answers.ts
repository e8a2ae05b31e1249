import { type Problem, StowageError, throwProblems, type Warn } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import type { Parameter } from '../catalog/definitions.ts';
import { checkParameter, LAST_PORT } from './check.ts';
import type { RequestedService } from './request.ts';

/** Asks for a parameter's value. `check` says what is wrong with an answer. */
export type Ask = (
  service: string,
  parameter: Parameter,
  check: (value: string) => string | undefined,
) => Promise<string>;

interface Slot {
  readonly service: RequestedService;
  readonly parameter: Parameter;
  /** As in `--set`. */
  readonly key: string;
  isChosen: boolean;
  value: string | undefined;
}

/** An application may pass a service parameters that its template does not declare. */
export const parameterNames = ({ template, defaults = {} }: RequestedService): string[] => [
  ...new Set([...template.parameters.map(({ name }) => name), ...Object.keys(defaults)]),
];

export const unknownParameter = (key: string, known: readonly string[]): Problem => ({
  message: `there is no parameter ${JSON.stringify(key)}`,
  hint: didYouMean(key, known) ?? (known.length > 0 ? `Choose from ${known.join(', ')}.` : 'The services have none.'),
});

/** The same services, each with a checked value for every parameter. */
export async function completeAnswers(
  services: readonly RequestedService[],
  { ask, warn }: { readonly ask?: Ask; readonly warn: Warn },
): Promise<RequestedService[]> {
  const slots = services.flatMap(slotsOf);
  throwProblems([...services.flatMap(strayParameters), ...slots.flatMap((slot) => problemsOf(slot, slots, !ask))]);
  for (const slot of slots) {
    if (slot.value !== undefined || !ask) continue;
    slot.value = await ask(slot.service.name, slot.parameter, (value) => faultOf(slot, value, slots));
    slot.isChosen = true;
    throwProblems(problemsOf(slot, slots, true));
  }
  movePortsApart(slots.filter(isPort), warn);
  return filledIn(services, slots);
}

/** Asks for every parameter, and suggests a default only if it would be accepted. */
export async function askAnswers(services: readonly RequestedService[], ask: Ask): Promise<RequestedService[]> {
  const slots = services.flatMap(slotsOf);
  for (const slot of slots) {
    const check = (value: string) => faultOf(slot, value, slots);
    const wanted = isPort(slot) && holderOf(slot.value, slots) ? String(freePort(slot, slots)) : slot.value;
    const defaultValue = [wanted, slot.parameter.defaultValue].find((value) => value !== undefined && !check(value));
    slot.value = await ask(slot.service.name, { ...slot.parameter, defaultValue }, check);
    slot.isChosen = true;
  }
  return filledIn(services, slots);
}

function filledIn(services: readonly RequestedService[], slots: readonly Slot[]): RequestedService[] {
  return services.map((service) => {
    const values = slots.filter((slot) => slot.service === service).map((slot) => [slot.parameter.name, slot.value]);
    return { ...service, parameters: { ...service.defaults, ...service.parameters, ...Object.fromEntries(values) } };
  });
}

function slotsOf(service: RequestedService): Slot[] {
  return service.template.parameters.map((parameter) => {
    const chosen = own(service.parameters, parameter.name);
    const value = chosen ?? own(service.defaults, parameter.name) ?? parameter.defaultValue;
    return { service, parameter, key: `${service.name}.${parameter.name}`, isChosen: chosen !== undefined, value };
  });
}

function strayParameters(service: RequestedService): Problem[] {
  const keyOf = (name: string) => `${service.name}.${name}`;
  const known = parameterNames(service).map(keyOf);
  const strays = Object.keys(service.parameters).filter((name) => !known.includes(keyOf(name)));
  return strays.map((name) => unknownParameter(keyOf(name), known));
}

function problemsOf(slot: Slot, slots: readonly Slot[], needsValue: boolean): Problem[] {
  const { key, value, parameter, isChosen } = slot;
  const choices = parameter.values.map((choice) => choice.value);
  const hint = `Set it with --set ${key}=VALUE${value === undefined && choices.length > 0 ? `, where VALUE is one of ${choices.join(', ')}` : ''}.`;
  if (value === undefined) return needsValue ? [{ message: `${key} has no default`, hint }] : [];
  const fault = isChosen ? faultOf(slot, value, slots.slice(0, slots.indexOf(slot))) : checkParameter(parameter, value);
  if (!fault) return [];
  return [isChosen ? { message: `${key} ${fault}` } : { message: `the default of ${key} ${fault}`, hint }];
}

const isPort = ({ parameter, value }: Slot) => parameter.type === 'hostPort' && Boolean(value);

const holderOf = (port: string | undefined, slots: readonly Slot[]) =>
  slots.find((slot) => isPort(slot) && slot.isChosen && slot.value === port);

function freePort({ value }: Slot, slots: readonly Slot[]): number {
  let port = Number(value);
  while (slots.some((slot) => isPort(slot) && slot.value === String(port))) port++;
  return port;
}

function faultOf({ parameter }: Slot, value: string, others: readonly Slot[]): string | undefined {
  const holder = parameter.type === 'hostPort' && holderOf(value, others);
  return holder ? `cannot be ${value}, as ${holder.key} has that host port` : checkParameter(parameter, value);
}

/** A default gives way to a chosen port and to an earlier default, and never lands on a port that another wants. */
function movePortsApart(ports: readonly Slot[], warn: Warn): void {
  const holders = new Map(ports.filter(({ isChosen }) => isChosen).map(({ value, key }) => [value, key]));
  for (const slot of ports.filter(({ isChosen }) => !isChosen)) {
    const holder = holders.get(slot.value);
    if (holder !== undefined) {
      const port = freePort(slot, ports);
      const clash = `${holder} has ${slot.value}`;
      if (port > LAST_PORT) throw new StowageError(clash, { hint: `Choose another with --set ${slot.key}=PORT.` });
      warn({ message: `${slot.key} is ${port}, as ${clash}` });
      slot.value = String(port);
    }
    holders.set(slot.value, slot.key);
  }
}
