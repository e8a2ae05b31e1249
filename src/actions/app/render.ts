import { StowageError, type Warn } from '../../base/errors.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { ACTION_NAMES, declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { formatCompose } from '../../compose/format.ts';
import { readTextFile } from '../../package/forms/documents.ts';
import {
  checkNamespace,
  DEFAULT_ORCHESTRATOR,
  parseOrchestrator,
  TARGETS,
} from '../../package/installer/orchestrators.ts';
import { relocateProject } from '../../package/installer/relocate.ts';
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
  const opened = await openApplication(host, application, options);
  if (opened.app) return renderOpenPackage(host, opened, options);
  if (options.composeFiles)
    throw new StowageError('--compose-files is for packages, and this is a bundle', { code: 'invalid-value' });
  return renderBundle(await openHost(), opened, options);
}

async function renderOpenPackage(
  host: BaseHost,
  { app, rendering, moves }: OpenPackage,
  options: RenderAppOptions,
): Promise<string> {
  const { format = 'yaml', composeFiles = [], name, kubernetesNamespace } = options;
  const overlays = composeFiles.map((file) => readTextFile(host.locate(file)));
  const rendered = await renderAndAudit(app, { ...rendering, overlays });
  const project = moves ? relocateProject(rendered, moves) : rendered;
  const target = TARGETS[parseOrchestrator(options.orchestrator, '--orchestrator') ?? DEFAULT_ORCHESTRATOR];
  if (!target.usesKubeconfig && (name || kubernetesNamespace)) {
    throw new StowageError('a name and a namespace are only for manifests', { hint: 'Add --orchestrator kubernetes.' });
  }
  const namespace = kubernetesNamespace && checkNamespace(kubernetesNamespace);
  const translator = await target.loadTranslator();
  return translator.print(app, project, format, { installation: name, namespace, warn: rendering.warn });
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
