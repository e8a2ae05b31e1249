import { basename, resolve } from 'node:path';
import { StowageError } from '../../base/errors.ts';
import { hideFromTraces } from '../../base/stack-trace.ts';
import { composeName } from '../../base/text/slug.ts';
import { toBytes } from '../../templating/gotemplate/bytes.ts';
import { asAssignments } from '../inputs/assignments.ts';
import { completeAnswers, type TakenPorts } from '../scaffolding/answers.ts';
import type { ServiceOutput } from '../scaffolding/assemble.ts';
import { catalogFor } from '../scaffolding/by-address.ts';
import { composeFilesOf } from '../scaffolding/compose/root.ts';
import { configured, generateServices } from '../scaffolding/generate/generate.ts';
import { COMPOSE_FILE } from '../scaffolding/names.ts';
import type { ProjectRecord } from '../scaffolding/record.ts';
import { inputsOf, privateAnswers, recordOf } from '../scaffolding/recording.ts';
import { checkRequest, type RequestedService } from '../scaffolding/request.ts';
import { withTemplates } from '../scaffolding/running.ts';
import { markOf, type SecretAnswers } from '../scaffolding/secret-answers.ts';
import { applySettings, selectServices, splitPair } from '../scaffolding/select.ts';
import { otherFolders, type TempFolders } from '../scaffolding/temp-folders.ts';
import { readEntry } from '../scaffolding/tree.ts';
import { configuredAs, copiedOutputs, recoverAnswers, unrecordedKeys, withAnswers } from '../updating/earlier.ts';
import { type OwnProject, openProject } from '../updating/project.ts';
import {
  type ChangeOptions,
  type ChangeResult,
  checkIndependent,
  conclude,
  digestsOf,
  keysUnder,
  ownServices,
  planChanges,
  planPasswords,
} from '../updating/revision.ts';
import type { TemplateHost } from './host.ts';
import { namespaceOf, type ScaffoldOptions } from './scaffold.ts';

export interface AddOptions extends ChangeOptions, Pick<ScaffoldOptions, 'set' | 'ask' | 'platform'> {}

/** Adds services to a project, scaffolded or not. `templates` is as for `scaffold`. */
export async function add(
  host: TemplateHost,
  templates: readonly string[],
  options: AddOptions = {},
): Promise<ChangeResult> {
  const { path = '.', set = [], ask, platform, network = true } = options;
  const project = openProject(host.locate(path));
  const { folder } = project;
  const record: ProjectRecord = project.record ?? {
    name: project.model?.name ?? basename(resolve(folder)),
    namespace: namespaceOf(host, {}),
    readme: 'false',
    services: [],
  };
  const { catalog, words } = await catalogFor(templates, host);
  const selected = selectServices(catalog, words).services;
  checkRequest({ name: record.name, path: folder, services: selected }, platform);
  checkNamesAreFree(project, selected);

  // A new service may read another's password, which can be given like its own parameters.
  const unrecorded = unrecordedKeys(record);
  const settings = asAssignments(set, () => false);
  const given = settings
    .map(splitPair)
    .flatMap(([key, value]) => (value && unrecorded.includes(key) ? [[key, value] as const] : []));
  const own = settings.filter((pair) => !given.some(([key]) => pair.startsWith(`${key}=`)));
  const services = await completeAnswers(applySettings(selected, own), {
    ask,
    warn: host.warn,
    takenPorts: takenPorts(project),
    otherTemplates: record.services.map(({ serviceId }) => serviceId),
  });
  const copies = copiedOutputs(record);
  const known = new Map([...recoverAnswers(project, record, copies), ...given]);
  const secrets = new Map([...known, ...privateAnswers(services)]);
  hideFromTraces(...secrets.values());

  return withTemplates(host, { namespace: record.namespace, network }, async (folders, context) => {
    const foreign = ownServices(project, copies);
    async function plan(answers: SecretAnswers, where: TempFolders, quiet = {}) {
      const all = [
        ...record.services.map((service) => configuredAs(service, answers)),
        ...services.map(configured),
        ...foreign,
      ];
      const added = await generateServices({ services, path: folder, all }, where, { ...context, ...quiet });
      const before = {
        ...record,
        hasReadme: record.readme === 'true',
        outputs: copies.map((copy) => withAnswers(copy, answers)),
      };
      const after = { ...before, outputs: [...before.outputs, ...added] };
      checkKeysAreFree(project, before.outputs, after.outputs);
      const isAllGenerated = foreign.length === 0 && copies.length === record.services.length;
      const rules = { isBaseWhole: true, isAllGenerated, settle: refuseClash, warn: context.warn, ...quiet };
      return { all, added, changes: planChanges(project, { before, after, secrets, ...rules }) };
    }
    const { all, added, changes } = await plan(known, folders);
    const unknown = unrecorded.filter((key) => !known.has(key));
    if (unknown.length > 0) {
      const other = new Map([...known, ...unknown.map((key) => [key, `${markOf(key)}0`] as const)]);
      const trial = await plan(other, otherFolders(folders), { warn: () => {}, progress: () => {} });
      checkIndependent(changes, trial.changes, unknown);
    }
    const shared = { staging: folders.staging, inputs: inputsOf(record.namespace, all), secrets };
    const recorded = added.map((service) => {
      const passwords = planPasswords(project, service);
      changes.push(...passwords);
      return recordOf(service, { ...shared, passwords: digestsOf(passwords) });
    });
    context.signal.throwIfAborted();
    return conclude(
      project,
      { changes, record: { ...record, services: [...record.services, ...recorded] }, secrets },
      options.dryRun,
    );
  });
}

const ANOTHER_NAME = 'Give the new service another name, as in NAME=TEMPLATE.';

function checkNamesAreFree({ folder, record, serviceKeys }: OwnProject, services: readonly RequestedService[]): void {
  const taken = [...serviceKeys, ...(record?.services ?? []).map(({ name }) => name)].map((name) => name.toLowerCase());
  for (const { name } of services) {
    const isService = [name, composeName(name)].some((each) => taken.includes(each.toLowerCase()));
    if (!isService && !readEntry(folder, toBytes(name))) continue;
    const message = `the project already has a ${isService ? 'service' : 'file or folder'} named ${JSON.stringify(name)}`;
    throw new StowageError(message, { code: 'already-exists', hint: ANOTHER_NAME });
  }
}

/** Two services would share data or a password by the accident of a name. */
function checkKeysAreFree(
  { model }: OwnProject,
  before: readonly ServiceOutput[],
  after: readonly ServiceOutput[],
): void {
  const [old = '', fresh = ''] = [before, after].map((outputs) => composeFilesOf(outputs, '').get(COMPOSE_FILE));
  const isKnown = (section: 'volumes' | 'secrets', key: string) => keysUnder(old, section).includes(key);
  for (const section of ['volumes', 'secrets'] as const) {
    const key = keysUnder(fresh, section).find((each) => model?.[section].has(each) && !isKnown(section, each));
    if (key)
      throw new StowageError(`the project already has ${section}.${key}`, {
        code: 'already-exists',
        hint: ANOTHER_NAME,
      });
  }
}

function refuseClash(path: readonly string[]): never {
  throw new StowageError(`the template and the project's Compose file disagree about ${path.join('.')}`, {
    hint: 'Give the template other parameters, or change that key.',
  });
}

const takenPorts = ({ model }: OwnProject): TakenPorts =>
  new Map(
    [...(model?.services ?? [])].flatMap(([key, { ports = [] }]) =>
      ports.flatMap(({ published }) => (published ? [[String(published), `the service ${key}`] as const] : [])),
    ),
  );
