import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StowageError, type Warn } from '../../base/errors.ts';
import { configFolder } from '../../clients/docker/config.ts';
import { connect, type Engine } from '../../clients/docker/engine.ts';
import { type ConnectionFlags, resolveContext } from '../../clients/docker/target.ts';
import type { Project } from '../../compose/model.ts';
import { initPackage } from '../../package/init/init.ts';
import { runsOn } from '../catalog/definitions.ts';
import { type Ask, completeAnswers } from '../scaffolding/answers.ts';
import { buildProjects } from '../scaffolding/build/project.ts';
import { canBeFolder } from '../scaffolding/check.ts';
import { loadRoot } from '../scaffolding/compose/load.ts';
import { writeComposeFiles } from '../scaffolding/compose/root.ts';
import { withDraft } from '../scaffolding/draft.ts';
import { type Folders, generateServices } from '../scaffolding/generate/generate.ts';
import type { Workshop } from '../scaffolding/generate/job.ts';
import { COMPOSE_FILE, checkServiceNames, imageNamespace, RECORD_FILE, slug } from '../scaffolding/names.ts';
import { nextSteps } from '../scaffolding/next-steps.ts';
import { type PlannedFile, planFiles, publish } from '../scaffolding/publish.ts';
import { recordText } from '../scaffolding/record.ts';
import type { ScaffoldRequest } from '../scaffolding/request.ts';

interface ScaffoldOptions {
  /** What every template must support. The default is `linux`. */
  readonly platform?: string;
  /** The organisation and the registry in the names of the project's images. */
  readonly org?: string;
  readonly server?: string;
  readonly build?: boolean;
  readonly package?: boolean;
  readonly force?: boolean;
  readonly dryRun?: boolean;
  /** `false` runs the templates' images without a network. */
  readonly network?: boolean;
  /** Which engine, should one be needed. */
  readonly connection?: ConnectionFlags;
  /** Without it, a parameter that has no value is an error. */
  readonly ask?: Ask;
  readonly warn?: Warn;
  readonly progress?: (line: string) => void;
  /** Called once all questions are answered. Aborting the signal that it gives stops the work. */
  readonly cancellation?: () => AbortSignal;
}

export interface Scaffolded {
  readonly files: readonly PlannedFile[];
  /** Lines for a shell that take the project to a running application. */
  readonly nextSteps: readonly string[];
}

/** Makes a project in a temporary folder, and touches the destination only once all else has worked. */
export async function scaffold(given: ScaffoldRequest, options: ScaffoldOptions = {}): Promise<Scaffolded> {
  const { ask, warn = () => {}, progress = () => {}, connection = {}, network = true } = options;
  checkRequest(given, options);
  const namespace = imageNamespace(options);
  const request = { ...given, services: await completeAnswers(given.services, { ask, warn }) };

  const signal = options.cancellation?.() ?? new AbortController().signal;
  let connected: Promise<Engine> | undefined;
  const engine = () => {
    connected ??= connect(resolveContext(connection).endpoint);
    return connected;
  };
  const shared = { configFolder: configFolder(connection.config), network, signal, progress, engine };
  try {
    return await withDraft(warn, (folders, warn) => make(request, namespace, options, folders, { ...shared, warn }));
  } catch (cause) {
    throw signal.aborted ? new StowageError('scaffolding was canceled, and nothing was written', { cause }) : cause;
  }
}

function checkRequest({ name, path, services }: ScaffoldRequest, { platform = 'linux' }: ScaffoldOptions): void {
  if (name.trim() === '') throw new StowageError('the project has no name', { hint: 'Give one with --name.' });
  if (!canBeFolder(path)) {
    throw new StowageError(`${JSON.stringify(path)} is not a folder`, { hint: 'Choose another --path.' });
  }
  checkServiceNames(services.map((service) => service.name));
  for (const { template } of services) {
    if (runsOn(template, platform)) continue;
    const hint = `Give --platform ${template.platforms.join(' or ')}.`;
    throw new StowageError(`the template "${template.name}" is not for ${platform}`, { hint });
  }
}

async function make(
  request: ScaffoldRequest,
  namespace: string,
  options: ScaffoldOptions,
  folders: Folders,
  workshop: Workshop,
): Promise<Scaffolded> {
  const { build: isBuilt = false, package: isPackaged = false, force = false } = options;
  const [{ draft }, { path }, packageName] = [folders, request, slug(request.name)];
  const services = await generateServices(request, namespace, folders, workshop);
  writeFileSync(join(draft, RECORD_FILE), recordText(request, namespace, services));

  const names = services.map(({ name }) => name);
  const roots = writeComposeFiles(draft, names, namespace ? `${namespace}/${packageName}` : packageName);
  const file = roots.at(-1) ?? COMPOSE_FILE;
  const projects = roots.map((root) => check(join(draft, root), isBuilt || isPackaged, workshop.warn));
  const project = projects.at(-1);
  if (isPackaged) {
    // How to supply the secrets is among the next steps.
    const warn: Warn = (warning) => void (warning.hint?.includes('--credential-file') || workshop.warn(warning));
    await initPackage(packageName, { folder: draft, composeFile: join(draft, file), warn });
  }

  const files = planFiles(draft, path, force);
  if (options.dryRun) return { files, nextSteps: [] };
  if (isBuilt) {
    await buildProjects(
      projects.filter((each) => each !== undefined),
      draft,
      workshop,
    );
    // A build takes long enough for files to appear meanwhile.
    planFiles(draft, path, force);
  }
  const outcome = { path, draft, file, packageName, isBuilt, isPackaged };
  const steps = project?.services.size ? nextSteps({ ...outcome, project }) : [];
  workshop.signal.throwIfAborted();
  publish(draft, path);
  return { files, nextSteps: steps };
}

/** A project may be a start that the user will complete, so a fault is an error only when the file is to be used now. */
function check(file: string, isNeeded: boolean, warn: Warn): Project | undefined {
  try {
    return loadRoot(file);
  } catch (error) {
    if (isNeeded || !(error instanceof StowageError)) throw error;
    for (const problem of error.problems) warn(problem);
    return undefined;
  }
}
