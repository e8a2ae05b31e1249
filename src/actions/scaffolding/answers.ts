import { type Problem, StowageError, throwProblems, type Warn } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import type { Parameter } from '../catalog/definitions.ts';
import type { RequestedService } from './request.ts';

/** Asks for a parameter's value. `check` says what is wrong with an answer. */
export type Ask = (
  service: string,
  parameter: Parameter,
  check: (value: string) => string | undefined,
) => Promise<string>;

/** The host ports that a project has already, each with who has it. */
export type TakenPorts = ReadonlyMap<string, string>;

const LAST_PORT = 65_535;

/** One parameter of one service, and its value so far. */
interface Question {
  readonly service: RequestedService;
  readonly parameter: Parameter;
  /** As in `--set`. */
  readonly key: string;
  /** Whether the user gave the value. Otherwise it is a default. */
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

interface Surroundings {
  readonly ask?: Ask;
  readonly warn: Warn;
  readonly takenPorts?: TakenPorts;
  /** The names of the templates that the project's other services came from. */
  readonly otherTemplates?: readonly string[];
}

/** The same services, each with a checked value for every parameter. */
export async function completeAnswers(
  services: readonly RequestedService[],
  { ask, warn, takenPorts = new Map(), otherTemplates }: Surroundings,
): Promise<RequestedService[]> {
  for (const problem of new Set(services.flatMap(({ template }) => template.ignored ?? []))) warn(problem);
  const questions = [
    ...[...takenPorts].flatMap((taken) => holding(taken, services)),
    ...questionsOf(services, otherTemplates),
  ];
  throwProblems(
    [...services.flatMap(strayParameters), ...questions.flatMap((question) => problemsOf(question, questions, !ask))],
    'invalid-value',
  );
  for (const question of questions) {
    if (question.value !== undefined || !ask) continue;
    question.value = await ask(question.service.name, question.parameter, (value) =>
      checkAnswer(question, value, questions),
    );
    question.isChosen = true;
    throwProblems(problemsOf(question, questions, true), 'invalid-value');
  }
  movePortsApart(questions.filter(isPort), warn);
  return filledIn(services, questions);
}

/** Asks for every parameter, and suggests a default only if it would be accepted. */
export async function askAnswers(services: readonly RequestedService[], ask: Ask): Promise<RequestedService[]> {
  const questions = questionsOf(services);
  for (const question of questions) {
    const check = (value: string) => checkAnswer(question, value, questions);
    const wanted =
      isPort(question) && holderOf(question.value, questions) ? String(freePort(question, questions)) : question.value;
    const defaultValue = [wanted, question.parameter.defaultValue].find(
      (value) => value !== undefined && !check(value),
    );
    question.value = await ask(question.service.name, { ...question.parameter, defaultValue }, check);
    question.isChosen = true;
  }
  return filledIn(services, questions);
}

function filledIn(services: readonly RequestedService[], questions: readonly Question[]): RequestedService[] {
  return services.map((service) => {
    const values = questions
      .filter((question) => question.service === service)
      .map((question) => [question.parameter.name, question.value]);
    return { ...service, parameters: { ...service.defaults, ...service.parameters, ...Object.fromEntries(values) } };
  });
}

function questionsOf(services: readonly RequestedService[], otherTemplates: readonly string[] = []): Question[] {
  const present = [...services.map(({ template }) => template.name), ...otherTemplates];
  const isPresent = (name: string) => present.some((each) => each.toLowerCase() === name.toLowerCase());
  const defaultOf = ({ defaultValue, emptyBehind }: Parameter) => (emptyBehind?.some(isPresent) ? '' : defaultValue);
  return services.flatMap((service) =>
    service.template.parameters.map((parameter) => {
      const chosen = own(service.parameters, parameter.name);
      const value = chosen ?? own(service.defaults, parameter.name) ?? defaultOf(parameter);
      return { service, parameter, key: `${service.name}.${parameter.name}`, isChosen: chosen !== undefined, value };
    }),
  );
}

/** A port that is taken counts as the answer of a service that is not among these. */
function holding([value, key]: readonly [string, string], [some]: readonly RequestedService[]): Question[] {
  const parameter: Parameter = { name: '', description: '', type: 'hostPort', values: [] };
  return some ? [{ service: { ...some }, parameter, key, isChosen: true, value }] : [];
}

function strayParameters(service: RequestedService): Problem[] {
  const keyOf = (name: string) => `${service.name}.${name}`;
  const known = parameterNames(service).map(keyOf);
  const strays = Object.keys(service.parameters).filter((name) => !known.includes(keyOf(name)));
  return strays.map((name) => unknownParameter(keyOf(name), known));
}

function problemsOf(question: Question, questions: readonly Question[], needsValue: boolean): Problem[] {
  const { key, value, parameter, isChosen } = question;
  const choices = parameter.values.map((choice) => choice.value);
  const hint = `Set it with --set ${key}=VALUE${value === undefined && choices.length > 0 ? `, where VALUE is one of ${choices.join(', ')}` : ''}.`;
  if (value === undefined) return needsValue ? [{ message: `${key} has no default`, hint }] : [];
  const fault = isChosen
    ? checkAnswer(question, value, questions.slice(0, questions.indexOf(question)))
    : checkParameter(parameter, value);
  if (!fault) return [];
  return [isChosen ? { message: `${key} ${fault}` } : { message: `the default of ${key} ${fault}`, hint }];
}

const isPort = ({ parameter, value }: Question) => parameter.type === 'hostPort' && Boolean(value);

const holderOf = (port: string | undefined, questions: readonly Question[]) =>
  questions.find((question) => isPort(question) && question.isChosen && question.value === port);

function freePort({ value }: Question, questions: readonly Question[]): number {
  let port = Number(value);
  while (questions.some((question) => isPort(question) && question.value === String(port))) port++;
  return port;
}

function checkAnswer({ parameter }: Question, value: string, others: readonly Question[]): string | undefined {
  const holder = parameter.type === 'hostPort' && holderOf(value, others);
  return holder ? `cannot be ${value}, as ${holder.key} has that host port` : checkParameter(parameter, value);
}

/** What is wrong with a value, as the end of a sentence about the parameter, or nothing. */
export function checkParameter(
  { type, values, defaultValue, emptyBehind }: Parameter,
  value: string,
): string | undefined {
  const got = `got ${JSON.stringify(value)}`;
  if (type === 'hostPort') {
    const isPort = /^[1-9]\d*$/.test(value) && Number(value) <= LAST_PORT;
    // An empty default is a template's way to make a port optional.
    return isPort || (value === '' && (defaultValue === '' || emptyBehind))
      ? undefined
      : `must be a port from 1 to ${LAST_PORT}, ${got}`;
  }
  if (type !== 'enum' || value === defaultValue || values.some((choice) => choice.value === value)) return undefined;
  return `must be one of ${values.map((choice) => JSON.stringify(choice.value)).join(', ')}, ${got}`;
}

/** Moves each default port that is taken, by a chosen port or an earlier default, to the next that no service has. */
function movePortsApart(ports: readonly Question[], warn: Warn): void {
  const holders = new Map(ports.filter(({ isChosen }) => isChosen).map(({ value, key }) => [value, key]));
  for (const question of ports.filter(({ isChosen }) => !isChosen)) {
    const holder = holders.get(question.value);
    if (holder !== undefined) {
      const port = freePort(question, ports);
      const clash = `${holder} has ${question.value}`;
      if (port > LAST_PORT) throw new StowageError(clash, { hint: `Choose another with --set ${question.key}=PORT.` });
      warn({ message: `${question.key} is ${port}, as ${clash}` });
      question.value = String(port);
    }
    holders.set(question.value, question.key);
  }
}
