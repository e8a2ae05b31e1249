import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { ConfiguredService } from '../../../templating/interpolate/context.ts';
import type { TemplateSource } from '../../catalog/definitions.ts';
import type { ServiceOutput } from '../assemble.ts';
import { unreadFragments } from '../compose/fragment-names.ts';
import type { ScaffoldContext, TemplateRun } from '../context.ts';
import { ignorePasswords } from '../passwords.ts';
import type { RequestedService, ScaffoldRequest } from '../request.ts';
import type { TempFolders } from '../temp-folders.ts';
import { readTree } from '../tree.ts';
import type { TemplateImage } from './container.ts';
import { digestOfAssets, plainAssets, renderAssets, renderBuiltIn } from './local.ts';
import { sanitizeOutput } from './output.ts';

export interface GeneratedService extends RequestedService, ServiceOutput {
  readonly digest: string;
}

/** Some services of a project, and all that their templates see in `.Services`. */
interface Order extends Pick<ScaffoldRequest, 'services' | 'path'> {
  readonly all?: readonly ConfiguredService[];
}

/** Generates all services side by side. The first failure stops the others, and is thrown once they have cleaned up. */
export async function generateServices(
  { services, path, all = services.map(configured) }: Order,
  { staging, scratch }: TempFolders,
  outer: ScaffoldContext,
): Promise<GeneratedService[]> {
  const { namespace } = outer;
  const failure = new AbortController();
  const context = { ...outer, signal: AbortSignal.any([outer.signal, failure.signal]) };
  const images = new Map<string, Promise<TemplateImage>>();
  const generated = services.map(async (service) => {
    const { name, template } = service;
    const configuration = { ...configured(service), targetPath: resolve(path, name), namespace, services: all };
    const run = { name, configuration, output: join(staging, name), scratch: join(scratch, name) };
    mkdirSync(run.output);
    context.progress(`Generating ${name} from ${template.name}`);
    const digest = await generate(template.source, run, context, images);
    sanitizeOutput(run);
    const written = { name, files: readTree(staging, name) };
    unreadFragments(written).forEach(context.warn);
    const hasChanged = ignorePasswords(staging, written);
    return {
      ...service,
      serviceId: template.name,
      digest,
      files: hasChanged ? readTree(staging, name) : written.files,
    };
  });
  await Promise.all(generated.map((each) => each.catch((error: unknown) => failure.abort(error))));
  failure.signal.throwIfAborted();
  return Promise.all(generated);
}

export const configured = ({ name, template, parameters }: RequestedService) => ({
  serviceId: template.name,
  name,
  parameters,
});

/** Gives the template's digest. */
async function generate(
  source: TemplateSource,
  run: TemplateRun,
  context: ScaffoldContext,
  images: Map<string, Promise<TemplateImage>>,
): Promise<string> {
  if ('builtIn' in source) return renderBuiltIn(source, run, context.warn);
  if ('git' in source) {
    const { folder, revision } = await (await import('../../catalog/remote/fetch.ts')).fetchFolder(source.git, context);
    await generate({ folder }, run, context, images);
    return revision;
  }
  const assets = 'folder' in source && plainAssets(source.folder);
  if (assets) {
    await renderAssets(assets, run, context.warn);
    return digestOfAssets(assets);
  }
  const key = JSON.stringify(source);
  const image = images.get(key) ?? imageOf(source, context);
  images.set(key, image);
  const [{ id, digest }, { runTemplate }] = await Promise.all([image, import('./container.ts')]);
  await runTemplate(id, run, context);
  return digest;
}

async function imageOf(
  source: { image: string } | { folder: string },
  context: ScaffoldContext,
): Promise<TemplateImage> {
  if ('image' in source && context.needsNewest)
    await (await import('./newest-image.ts')).pullNewest(source.image, context);
  if ('image' in source) return (await import('./container.ts')).obtainImage(source.image, context);
  const { buildTemplate } = await import('../build.ts');
  context.progress(`Building ${source.folder}`);
  const id = await buildTemplate(source.folder, context);
  return { id, digest: id };
}
