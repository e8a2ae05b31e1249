import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { TemplateSource } from '../../catalog/definitions.ts';
import type { RequestedService, ScaffoldRequest } from '../request.ts';
import type { TemplateImage } from './image.ts';
import type { Job, Workshop } from './job.ts';
import { digestOfAssets, plainAssets, renderAssets, renderBuiltIn } from './local.ts';
import { vetOutput } from './output.ts';

export interface GeneratedService extends RequestedService {
  readonly digest: string;
}

export interface Folders {
  /** The project as it is being made. */
  readonly draft: string;
  readonly scratch: string;
}

/** Generates all services side by side. The first failure stops the others, and is thrown once they have cleaned up. */
export async function generateServices(
  { services, path }: ScaffoldRequest,
  namespace: string,
  { draft, scratch }: Folders,
  outer: Workshop,
): Promise<GeneratedService[]> {
  const failure = new AbortController();
  const workshop = { ...outer, signal: AbortSignal.any([outer.signal, failure.signal]) };
  const images = new Map<string, Promise<TemplateImage>>();
  const all = services.map(configured);
  const runs = services.map(async (service) => {
    const { name, template } = service;
    const context = { ...configured(service), targetPath: resolve(path, name), namespace, services: all };
    const job = { name, context, output: join(draft, name), scratch: join(scratch, name) };
    mkdirSync(job.output);
    workshop.progress(`Generating ${name} from ${template.name}`);
    const digest = await generate(template.source, job, workshop, images);
    vetOutput(job);
    return { ...service, digest };
  });
  await Promise.all(runs.map((run) => run.catch((error: unknown) => failure.abort(error))));
  failure.signal.throwIfAborted();
  return Promise.all(runs);
}

const configured = ({ name, template, parameters }: RequestedService) => ({
  serviceId: template.name,
  name,
  parameters,
});

/** Gives the template's digest. */
async function generate(
  source: TemplateSource,
  job: Job,
  workshop: Workshop,
  images: Map<string, Promise<TemplateImage>>,
): Promise<string> {
  if ('builtIn' in source) return renderBuiltIn(source.builtIn, job, workshop.warn);
  const assets = 'folder' in source && plainAssets(source.folder);
  if (assets) {
    await renderAssets(assets, job, workshop.warn);
    return digestOfAssets(assets);
  }
  const key = JSON.stringify(source);
  const image = images.get(key) ?? imageOf(source, workshop);
  images.set(key, image);
  const [{ id, digest }, { runTemplate }] = await Promise.all([image, import('./container.ts')]);
  await runTemplate(id, job, workshop);
  return digest;
}

async function imageOf(source: { image: string } | { folder: string }, workshop: Workshop): Promise<TemplateImage> {
  if ('image' in source) return (await import('./image.ts')).obtainImage(source.image, workshop);
  const { buildImage } = await import('../build/image.ts');
  workshop.progress(`Building ${source.folder}`);
  const build = { name: source.folder, context: source.folder, network: workshop.network ? undefined : 'none' };
  const id = await buildImage(build, workshop);
  return { id, digest: id };
}
