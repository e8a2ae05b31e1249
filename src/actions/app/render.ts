import { StowageError, type Warn } from '../../base/errors.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { ACTION_NAMES, declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { formatCompose } from '../../compose/format.ts';
import { relocateProject } from '../../compose/images/relocate.ts';
import type { Project } from '../../compose/model.ts';
import { readTextFile } from '../../package/forms/documents.ts';
import {
  checkNamespace,
  DEFAULT_ORCHESTRATOR,
  parseOrchestrator,
  TARGETS,
} from '../../package/installer/orchestrators.ts';
import type { AppPackage } from '../../package/package.ts';
import { renderAndAudit } from '../../package/unused/audit.ts';
import { readEnvironment } from '../environment.ts';
import type { BaseHost, Host } from '../host.ts';
import { type ApplicationOptions, type OpenPackage, openApplication } from '../share/application.ts';
import { type PackageValueOptions, renderingOf } from '../share/local-package.ts';

type Format = 'yaml' | 'json';

export interface RenderAppOptions extends ApplicationOptions {
  readonly format?: Format;
  /** Compose files to merge over the package's. Later ones win. */
  readonly composeFiles?: readonly string[];
  /** With `kubernetes` the result is manifests instead of a Compose file. */
  readonly orchestrator?: string;
  /** The namespace to write into the manifests. */
  readonly kubernetesNamespace?: string;
  /** The installation name to write into the manifests. By default it is the application's. */
  readonly name?: string;
}

/**
 * An application with its parameters filled in. Secret values stay in it, since it is meant to be deployed.
 * `openHost` is called only for a bundle, which has to run its installer.
 */
export async function render(
  host: BaseHost,
  application: string | undefined,
  options: RenderAppOptions,
  openHost: () => Promise<Host>,
): Promise<string> {
  const overlays = (options.composeFiles ?? []).map((file) => readTextFile(host.locate(file)));
  const isKubernetes = options.orchestrator === 'kubernetes';
  const opened = await openApplication(host, application, options, { overlays, isKubernetes });
  if (opened.app) return renderOpenPackage(opened, overlays, options);
  if (options.composeFiles)
    throw new StowageError('--compose-files is for packages, and this is a bundle', { code: 'invalid-value' });
  return renderBundle(await openHost(), opened, options);
}

async function renderOpenPackage(
  { app, rendering, moves, written }: OpenPackage,
  overlays: readonly SourceText[],
  options: RenderAppOptions,
): Promise<string> {
  const { format = 'yaml', name, kubernetesNamespace } = options;
  const rendered = await renderAndAudit(app, { ...rendering, overlays });
  const project = moves ? relocateProject(rendered, moves) : rendered;
  const target = TARGETS[parseOrchestrator(options.orchestrator, '--orchestrator') ?? DEFAULT_ORCHESTRATOR];
  if (!target.usesKubeconfig && (name || kubernetesNamespace)) {
    throw new StowageError('a name and a namespace are only for manifests', { hint: 'Add --orchestrator kubernetes.' });
  }
  const namespace = kubernetesNamespace && checkNamespace(kubernetesNamespace);
  const translator = await target.loadTranslator();
  const shown = written && !target.usesKubeconfig ? withWrittenBuilds(project, written) : project;
  return translator.print(app, shown, format, { installation: name, namespace, warn: rendering.warn });
}

/** A Compose file keeps its builds and the mounts of its source, so that Compose itself can still build and run it. */
function withWrittenBuilds(project: Project, written: Project): Project {
  const services = [...project.services].map(([key, service]) => {
    const own = written.services.get(key);
    return [key, own?.build ? { ...own, image: service.image } : service] as const;
  });
  return { ...project, services: new Map(services) };
}

/** What the bundle's own render action prints. */
async function renderBundle(host: Host, source: { readonly bundle: Bundle }, options: RenderAppOptions) {
  const { bundle } = source;
  const { format = 'yaml' } = options;
  const action = declaredName(bundle.actions, ACTION_NAMES.render);
  const formatParameter = declaredName(bundle.parameters, PARAMETER_NAMES.renderFormat);
  if (!action || (format === 'json' && !formatParameter)) {
    throw new StowageError(`bundle "${bundle.name}" cannot render itself${action ? ' as JSON' : ''}`, {
      hint: '"docker-app inspect" lists its actions.',
    });
  }
  const [{ invokeBundle }, { assignmentsFor }] = await Promise.all([
    import('./invoke.ts'),
    import('../inputs/values.ts'),
  ]);
  const chunks: Buffer[] = [];
  const document = (chunk: Buffer) => void chunks.push(chunk);
  const set = [...(formatParameter ? [`${formatParameter}=${format}`] : []), ...assignmentsFor(bundle, options)];
  await invokeBundle(host, source, { ...options, set, action, document });
  return Buffer.concat(chunks).toString();
}

export interface RenderOptions extends Omit<PackageValueOptions, 'parameterSets'> {
  readonly format?: Format;
  readonly warn?: Warn;
}

/** As `render`, for a package that is loaded already. It gives text, so that the model behind it stays free to change. */
export async function renderCompose(app: AppPackage, options: RenderOptions = {}): Promise<string> {
  const { format = 'yaml', warn = () => {} } = options;
  return formatCompose(await renderAndAudit(app, renderingOf(readEnvironment(), app, options, warn)), format);
}
