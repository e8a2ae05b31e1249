import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Catalog } from '../../actions/catalog/catalog.ts';
import {
  type ApplicationTemplate,
  runsOn,
  type ServiceTemplate,
  type Template,
} from '../../actions/catalog/definitions.ts';
import { askAnswers } from '../../actions/scaffolding/answers.ts';
import { checkServiceName, RECORD_FILE, slug } from '../../actions/scaffolding/names.ts';
import { canBeFolder, type RequestedService, type ScaffoldRequest } from '../../actions/scaffolding/request.ts';
import { StowageError } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import { oneLine } from './print.ts';
import { askChoice, askParameter, askText, askYesNo, showNote, showTitle } from './prompts.ts';

/** What the command line already says. */
interface DesignOptions {
  readonly name?: string;
  readonly path?: string;
  readonly platform?: string;
  readonly force?: boolean;
}

type NamedService = Omit<RequestedService, 'parameters'>;

/** The Application Designer. It only asks: a "no" at the end gives nothing, and Ctrl-C throws. */
export async function design(catalog: Catalog, options: DesignOptions = {}): Promise<ScaffoldRequest | undefined> {
  const offered = <T extends Template>(all: readonly T[]) =>
    all.filter((each) => runsOn(each, options.platform ?? 'linux'));
  const fault = options.path !== undefined && checkFolder(options.path, options);
  if (fault)
    throw new StowageError(`${JSON.stringify(options.path)} ${fault}`, {
      code: 'invalid-value',
      hint: 'Choose another --path.',
    });
  await showTitle('Application Designer');
  const application = await askChoice<ApplicationTemplate | undefined>('Start from', [
    { value: undefined, label: 'Custom application', hint: 'choose its services yourself' },
    ...offered(catalog.applications).map(optionFor),
  ]);
  const chosen = application ? await rename(catalog, application) : await compose(offered(catalog.services));
  const services = await askAnswers(
    chosen.map((service) => ({ ...service, parameters: {} })),
    askParameter,
  );
  const name = options.name ?? (await askText('Project name', application?.name ?? 'my-app', checkName));
  const path = options.path ?? (await askFolder(slug(name), options));

  const lines = services.flatMap(({ name, template, parameters }) => [
    oneLine(`${name} (${template.name})`),
    ...Object.entries(parameters).map(([key, value]) => `  ${oneLine(`${key} = ${value}`)}`),
  ]);
  await showNote(oneLine(name), lines);
  return (await askYesNo(`Create it in ${resolve(path)}?`))
    ? { name, path, application: application?.name, services }
    : undefined;
}

const optionFor = <T extends Template>(value: T) => ({ value, label: value.name, hint: value.description });

async function rename(catalog: Catalog, application: ApplicationTemplate): Promise<NamedService[]> {
  const chosen: NamedService[] = [];
  for (const { name, template, parameters } of catalog.servicesOf(application)) {
    chosen.push({ name: await askName(template, name, chosen), template, defaults: parameters });
  }
  return chosen;
}

async function compose(templates: readonly ServiceTemplate[]): Promise<NamedService[]> {
  const chosen: NamedService[] = [];
  for (;;) {
    const done =
      chosen.length > 0 ? [{ value: undefined, label: 'Done', hint: chosen.map(({ name }) => name).join(', ') }] : [];
    const template = await askChoice<ServiceTemplate | undefined>('Add a service', [
      ...done,
      ...templates.map(optionFor),
    ]);
    if (!template) return chosen;
    chosen.push({ name: await askName(template, template.name, chosen), template });
  }
}

function askName(template: ServiceTemplate, wanted: string, earlier: readonly NamedService[]): Promise<string> {
  const taken = earlier.map(({ name }) => name);
  let suggestion = wanted;
  for (let count = 2; taken.includes(suggestion); count++) suggestion = `${wanted}-${count}`;
  return askText(`Name of the ${template.name} service`, suggestion, (name) => checkServiceName(name, taken));
}

const checkName = (name: string) => (name.trim() === '' ? 'cannot be empty' : undefined);

async function askFolder(suggestion: string, options: DesignOptions): Promise<string> {
  // No shell has expanded `~` in an answer.
  const expand = (path: string) => path.replace(/^~(?=$|[/\\])/, homedir);
  return expand(await askText('Folder', suggestion, (path) => checkFolder(expand(path), options)));
}

/** Finds what would surely be refused after the confirmation, when the answers would be lost. */
function checkFolder(path: string, { force }: DesignOptions): string | undefined {
  if (!canBeFolder(path)) return 'is not a folder';
  return !force && statIfPresent(join(path, RECORD_FILE))
    ? 'holds a project, which only --force overwrites'
    : undefined;
}
