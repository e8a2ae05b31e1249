import { basename, join, resolve } from 'node:path';
import { hideFromTraces } from '../../base/stack-trace.ts';
import { slug } from '../../base/text/slug.ts';
import { initPackage } from '../../package/init/init.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { openCatalog } from '../catalog/open.ts';
import { readPreferences } from '../catalog/preferences.ts';
import type { ParameterValues } from '../inputs/assignments.ts';
import { type Ask, completeAnswers } from '../scaffolding/answers.ts';
import { catalogFor } from '../scaffolding/by-address.ts';
import { tryLoadRoot } from '../scaffolding/compose/check.ts';
import type { ScaffoldContext } from '../scaffolding/context.ts';
import { generateServices } from '../scaffolding/generate/generate.ts';
import { COMPOSE_FILE, imageNamespace } from '../scaffolding/names.ts';
import { nextSteps } from '../scaffolding/next-steps.ts';
import { type PlannedFile, planFiles, publish } from '../scaffolding/publish.ts';
import { checkRequest, type ScaffoldRequest } from '../scaffolding/request.ts';
import { withTemplates } from '../scaffolding/running.ts';
import { secretAnswersOf } from '../scaffolding/secret-answers.ts';
import { applySettings, selectServices } from '../scaffolding/select.ts';
import { stageProject } from '../scaffolding/stage-project.ts';
import type { TempFolders } from '../scaffolding/temp-folders.ts';
import type { TemplateHost } from './host.ts';

/** How a project is made, whoever chose its services. */
export interface ProjectOptions {
  /** What every template must support. The default is `linux`. */
  readonly platform?: 'linux' | 'windows';
  /** The organisation and the registry in the names of the project's images. The defaults are the preferences. */
  readonly org?: string;
  readonly server?: string;
  readonly build?: boolean;
  readonly package?: boolean;
  readonly force?: boolean;
  readonly dryRun?: boolean;
  /** `false` runs the templates' images without a network. */
  readonly network?: boolean;
  /** Without it, a parameter that has no value is an error. */
  readonly ask?: Ask;
}

export interface ScaffoldOptions extends ProjectOptions {
  /** The default is the name of the project's folder. */
  readonly name?: string;
  /** The default is the working folder. */
  readonly path?: string;
  /** `{ api: { externalPort: 9000 } }`, or `['api.externalPort=9000']`. */
  readonly set?: ParameterValues;
}

export interface ScaffoldResult {
  readonly name: string;
  /** An absolute path. */
  readonly folder: string;
  readonly files: readonly PlannedFile[];
  /** Lines for a shell that take the project to a running application. */
  readonly nextSteps: readonly string[];
}

export interface Design extends ScaffoldRequest {
  /** These win over the options that `design` was given. */
  readonly options?: ProjectOptions;
}

/** Chooses a project from the catalog, as a rule by asking the user. It gives nothing to call the project off. */
export type Designer = (catalog: Catalog) => Promise<Design | undefined> | Design | undefined;

/** `templates` is `APPLICATION [NEW=OLD...]` or `[NAME=]SERVICE...`, a word each. */
export async function scaffold(
  host: TemplateHost,
  templates: readonly string[],
  options: ScaffoldOptions = {},
): Promise<ScaffoldResult> {
  const { path = '.', name = basename(resolve(host.cwd, path)), set = [] } = options;
  const namespace = namespaceOf(host, options);
  const { catalog, words } = await catalogFor(templates, host);
  const { application, services } = selectServices(catalog, words);
  return create(host, { name, path, application, services: applySettings(services, set) }, namespace, options);
}

export async function design(
  host: TemplateHost,
  designer: Designer,
  options: ProjectOptions = {},
): Promise<ScaffoldResult | undefined> {
  // Fails before the designer's questions rather than after them.
  namespaceOf(host, options);
  const request = await designer(await openCatalog(host));
  const settled = { ...options, ...request?.options };
  return request && create(host, request, namespaceOf(host, settled), settled);
}

export function namespaceOf({ configFolder }: TemplateHost, { org, server }: ProjectOptions): string {
  const preferred = readPreferences(configFolder);
  return imageNamespace({ org: org ?? preferred.org, server: server ?? preferred.server });
}

/** Settles every answer, and then makes the project in temporary folders. */
async function create(
  host: TemplateHost,
  given: ScaffoldRequest,
  namespace: string,
  options: ProjectOptions,
): Promise<ScaffoldResult> {
  const { platform, ask, network = true } = options;
  const path = host.locate(given.path);
  checkRequest({ ...given, path }, platform);
  const request = { ...given, path, services: await completeAnswers(given.services, { ask, warn: host.warn }) };
  hideFromTraces(...secretAnswersOf(request.services).values());
  return withTemplates(host, { namespace, network }, (folders, context) => make(request, options, folders, context));
}

/** Generates, packages and builds, and touches the destination only once all that has worked. */
async function make(
  request: ScaffoldRequest,
  options: ProjectOptions,
  folders: TempFolders,
  context: ScaffoldContext,
): Promise<ScaffoldResult> {
  const { build: isBuilt = false, package: isPackaged = false, force = false } = options;
  const { name, path } = request;
  const { staging } = folders;
  const { namespace, cwd, warn } = context;
  const packageName = slug(name);

  const roots = stageProject(request, await generateServices(request, folders, context), { staging, namespace });
  const projects = roots.map((root) => tryLoadRoot(join(staging, root), { isBuilt, isPackaged, warn }));
  // The last is the one to deploy: the production file, if there is one.
  const [file, project] = [roots.at(-1) ?? COMPOSE_FILE, projects.at(-1)];
  if (isPackaged) {
    // How to supply the secrets is among the next steps.
    await initPackage(packageName, { folder: staging, composeFile: join(staging, file), explainSecrets: false, warn });
  }

  const result = { name, folder: resolve(path), files: planFiles(staging, path, force) };
  if (options.dryRun) return { ...result, nextSteps: [] };
  if (isBuilt) {
    const loaded = projects.filter((each) => each !== undefined);
    await (await import('../scaffolding/build.ts')).buildProjects(loaded, staging, context);
    // A build takes long enough for files to appear meanwhile.
    planFiles(staging, path, force);
  }
  const steps = project?.services.size
    ? nextSteps({ path, cwd, staging, file, project, packageName, namespace, isPackaged })
    : [];
  context.signal.throwIfAborted();
  publish(staging, path);
  return { ...result, nextSteps: steps };
}
