import { resolve } from 'node:path';
import type { Catalog } from '../../catalog/catalog.ts';
import { type ApplicationTemplate, runsOn, type ServiceTemplate, type Template } from '../../catalog/definitions.ts';
import { own } from '../../json/value.ts';
import { checkServiceName } from '../../scaffold/names.ts';
import type { RequestedService, ScaffoldRequest } from '../../scaffold/request.ts';
import { oneLine } from './print.ts';
import { askChoice, askParameter, askText, askYesNo, showNote, showTitle } from './prompts.ts';

/** What the command line already says. */
export interface DesignOptions {
  readonly name?: string;
  readonly path?: string;
  readonly platform?: string;
}

type Draft = Omit<RequestedService, 'parameters'>;

/** The Application Designer. It only asks: a "no" at the end gives nothing, and Ctrl-C throws `Cancelled`. */
export async function design(catalog: Catalog, options: DesignOptions = {}): Promise<ScaffoldRequest | undefined> {
  const offered = <T extends Template>(all: readonly T[]) =>
    all.filter((each) => runsOn(each, options.platform ?? 'linux'));
  await showTitle('Application Designer');
  const application = await askChoice<ApplicationTemplate | undefined>('Start from', [
    { value: undefined, label: 'Custom application', hint: 'choose its services yourself' },
    ...offered(catalog.applications).map(optionFor),
  ]);
  const drafts = application ? await rename(catalog, application) : await compose(offered(catalog.services));
  const services = await fillIn(drafts);
  const name = options.name ?? (await askText('Project name', application?.name ?? 'my-app'));
  const path = resolve(options.path ?? (await askText('Folder', name)));

  const lines = services.flatMap(({ name, template, parameters }) => [
    oneLine(`${name} (${template.name})`),
    ...Object.entries(parameters).map(([key, value]) => `  ${oneLine(`${key} = ${value}`)}`),
  ]);
  await showNote(oneLine(name), lines);
  return (await askYesNo(`Create it in ${path}?`))
    ? { name, path, application: application?.name, services }
    : undefined;
}

const optionFor = <T extends Template>(value: T) => ({ value, label: value.name, hint: value.description });

async function rename(catalog: Catalog, application: ApplicationTemplate): Promise<Draft[]> {
  const drafts: Draft[] = [];
  for (const { name, template, parameters } of catalog.servicesOf(application)) {
    drafts.push({ name: await askName(template, name, drafts), template, defaults: parameters });
  }
  return drafts;
}

async function compose(templates: readonly ServiceTemplate[]): Promise<Draft[]> {
  const drafts: Draft[] = [];
  for (;;) {
    const done =
      drafts.length > 0 ? [{ value: undefined, label: 'Done', hint: drafts.map(({ name }) => name).join(', ') }] : [];
    const template = await askChoice<ServiceTemplate | undefined>('Add a service', [
      ...done,
      ...templates.map(optionFor),
    ]);
    if (!template) return drafts;
    drafts.push({ name: await askName(template, template.name, drafts), template });
  }
}

function askName(template: ServiceTemplate, wanted: string, earlier: readonly Draft[]): Promise<string> {
  const taken = earlier.map(({ name }) => name);
  let suggestion = wanted;
  for (let count = 2; taken.includes(suggestion); count++) suggestion = `${wanted}-${count}`;
  return askText(`Name of the ${template.name} service`, suggestion, (name) => checkServiceName(name, taken));
}

async function fillIn(drafts: readonly Draft[]): Promise<RequestedService[]> {
  const ports = new Map<string, string>();
  const services: RequestedService[] = [];
  for (const draft of drafts) {
    const answers: [string, string][] = [];
    for (const parameter of draft.template.parameters) {
      const isPort = parameter.type === 'hostPort';
      const userOf = (port: string) => (isPort ? ports.get(port) : undefined);
      let defaultValue = own(draft.defaults, parameter.name) ?? parameter.defaultValue;
      while (defaultValue && userOf(defaultValue)) defaultValue = String(Number(defaultValue) + 1);
      const check = (port: string) => userOf(port) && `is already a port of ${userOf(port)}`;
      const answer = await askParameter(draft.name, { ...parameter, defaultValue }, check);
      if (isPort && answer) ports.set(answer, draft.name);
      answers.push([parameter.name, answer]);
    }
    services.push({ ...draft, parameters: Object.fromEntries(answers) });
  }
  return services;
}
