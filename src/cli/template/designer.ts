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
import { checkServiceName, RECORD_FILE } from '../../actions/scaffolding/names.ts';
import { canBeFolder, type RequestedService } from '../../actions/scaffolding/request.ts';
import type { Design, ProjectOptions, ScaffoldOptions } from '../../actions/template/scaffold.ts';
import { StowageError } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import { slug } from '../../base/text/slug.ts';
import { changeOptions, describeOptions } from './designer-options.ts';
import { oneLine } from './print.ts';
import { askChoice, askKey, askParameter, askText, askYesNo, showNote, showTitle } from './prompts.ts';

/** What the command line and the preferences already say. */
type DesignOptions = Omit<ScaffoldOptions, 'set'>;

type NamedService = Omit<RequestedService, 'parameters'>;

/** The Application Designer. It only asks: a "no" at the end gives nothing, and Ctrl-C throws. */
export async function design(catalog: Catalog, given: DesignOptions = {}): Promise<Design | undefined> {
  if (given.path !== undefined) checkGivenFolder(given.path, given);
  await showTitle('Application Designer');
  const { application, platform } = await askStart(catalog, given.platform ?? 'linux');
  const chosen = application
    ? await rename(catalog, application)
    : await compose(catalog.services.filter((each) => runsOn(each, platform)));
  const services = await askAnswers(
    chosen.map((service) => ({ ...service, parameters: {} })),
    askParameter,
  );
  const name = given.name ?? (await askText('Project name', application?.name ?? 'my-app', checkName));
  const path = given.path ?? (await askFolder(slug(name), given));

  const answers = services.flatMap(({ name, template, parameters }) => [
    `${name} (${template.name})`,
    ...Object.entries(parameters).map(([key, value]) => `  ${key} = ${value}`),
  ]);
  let options: ProjectOptions = { ...given, platform, force: given.force || holdsProject(path) };
  for (;;) {
    const lines = [...answers, ...describeOptions(options)].map((line) => line.replace(/\S.*/s, oneLine));
    await showNote(oneLine(name), lines);
    const key = await askKey(`Create it in ${resolve(path)}?`, {
      y: 'Yes',
      n: 'No',
      o: 'Options first: registry, build, package, overwriting, dry run, network',
    });
    if (key === 'n') return undefined;
    if (key !== 'o') return { name, path, application: application?.name, services, options };
    options = await changeOptions(options);
  }
}

type Platform = NonNullable<ProjectOptions['platform']>;

async function askStart(
  catalog: Catalog,
  platform: Platform,
): Promise<{ application?: ApplicationTemplate; platform: Platform }> {
  const other = platform === 'linux' ? 'windows' : 'linux';
  const hasOther = catalog.services.some((each) => runsOn(each, other));
  const start = await askChoice<ApplicationTemplate | Platform | undefined>('Start from', [
    { value: undefined, label: 'Custom application', hint: 'choose its services yourself' },
    ...catalog.applications.filter((each) => runsOn(each, platform)).map(optionFor),
    ...(hasOther ? [{ value: other, label: `Show the templates for ${other}` } as const] : []),
  ]);
  return typeof start === 'string' ? askStart(catalog, start) : { application: start, platform };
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

const holdsProject = (path: string) => statIfPresent(join(path, RECORD_FILE)) !== undefined;

/** It gives a folder that holds a project only if the user means to overwrite that. */
async function askFolder(suggestion: string, { force }: DesignOptions): Promise<string> {
  // No shell has expanded `~` in an answer.
  const expand = (path: string) => path.replace(/^~(?=$|[/\\])/, homedir);
  for (;;) {
    const path = expand(
      await askText('Folder', suggestion, (answer) => (canBeFolder(expand(answer)) ? undefined : 'is not a folder')),
    );
    if (force || !holdsProject(path) || (await askYesNo('This holds a project. Overwrite it?'))) return path;
  }
}

/** Refuses now what would surely be refused after the confirmation, when the answers would be lost. */
function checkGivenFolder(path: string, { force }: DesignOptions): void {
  const refuse = (fault: string) =>
    new StowageError(`${JSON.stringify(path)} ${fault}`, { code: 'invalid-value', hint: 'Choose another --path.' });
  if (!canBeFolder(path)) throw refuse('is not a folder');
  if (!force && holdsProject(path)) throw refuse('holds a project, which only --force overwrites');
}
