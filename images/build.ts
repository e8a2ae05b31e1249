import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type Docker from 'dockerode';
import { ifMissing, statusOf } from '../src/docker/engine.ts';
import { StowageError } from '../src/errors.ts';
import { VERSION } from '../src/version.ts';
import { archive, digest, type Entry, file } from './context.ts';
import { hostRootfs } from './rootfs.ts';

export interface BaseImage {
  /** Also the folder of its Dockerfile. */
  readonly name: string;
  readonly executable: string;
  readonly description: string;
}

export const BASE_IMAGES: readonly BaseImage[] = [
  { name: 'interpolator', executable: 'interpolator', description: 'Renders the files of a service template' },
  { name: 'cnab-app-base', executable: 'cnab-run', description: 'Installs and manages an Application Package' },
];

/** Has glibc, libstdc++ and a shell, for every architecture that we build for. */
export const PUBLIC_BASE = 'debian:12-slim';

const INPUTS_LABEL = 'stowage.inputs';

export interface Ingredients {
  /** The path of the image's executable, built for the engine's platform. */
  readonly executable: string;
  readonly prefix: string;
  /** An image with glibc to build on. Without one, the host's own libraries are used. */
  readonly base?: string;
}

/** The engine's system in Node's words: `linux-x64`. */
export async function enginePlatform(engine: Docker): Promise<string> {
  const { Os, Arch } = await engine.version();
  if (Os === 'linux') return `linux-${Arch === 'amd64' ? 'x64' : Arch}`;
  throw new StowageError(`the engine runs ${Os} containers`, { hint: 'Switch it to Linux containers.' });
}

async function buildContext(image: BaseImage, { executable, base }: Ingredients): Promise<Entry[]> {
  // Never empty: the classic builder fails on a COPY that follows one that changed nothing.
  const rootfs = [file('/etc/stowage-version', `${VERSION}\n`), ...(base ? [] : await hostRootfs(executable))];
  return [
    file('Dockerfile', await readFile(join(import.meta.dirname, image.name, 'Dockerfile'))),
    file(image.executable, await readFile(executable), 0o755),
    ...rootfs.map((entry) => ({ ...entry, path: `rootfs${entry.path}` })),
  ];
}

async function followBuild(tag: string, progress: NodeJS.ReadableStream): Promise<void> {
  for await (const line of createInterface({ input: progress })) {
    const { error }: { error?: string } = JSON.parse(line || '{}');
    if (error) throw new StowageError(`cannot build ${tag}: ${error.trim()}`);
  }
}

/** Each rebuild would otherwise leave 110 MB behind. The engine refuses while anything still uses the image. */
async function removeSuperseded(engine: Docker, id: string): Promise<void> {
  const image = engine.getImage(id);
  const found = await image.inspect().catch(ifMissing);
  if (!found || found.RepoTags?.length || found.RepoDigests?.length) return;
  await image.remove().catch((error: unknown) => statusOf(error) === 409 || ifMissing(error));
}

/** Builds the image unless the engine has it from the same inputs, and tags it with the version and `latest`. */
export async function buildBaseImage(engine: Docker, image: BaseImage, ingredients: Ingredients) {
  const { prefix, base } = ingredients;
  const repo = `${prefix}/${image.name}`;
  const tag = `${repo}:${VERSION}`;
  const inspect = (name: string) => engine.getImage(name).inspect().catch(ifMissing);

  const context = await buildContext(image, ingredients);
  const annotations = {
    'org.opencontainers.image.title': image.name,
    'org.opencontainers.image.description': image.description,
    'org.opencontainers.image.vendor': 'Stowage',
    'org.opencontainers.image.version': VERSION,
    ...(base && { 'org.opencontainers.image.base.name': base }),
  };
  const inputs = digest(context, annotations);
  const previous = await inspect(tag);
  const built = previous?.Config.Labels?.[INPUTS_LABEL] !== inputs;
  if (built) {
    const labels = {
      ...annotations,
      'org.opencontainers.image.created': new Date().toISOString(),
      [INPUTS_LABEL]: inputs,
    };
    const options = { t: tag, labels, buildargs: { BASE: base ?? 'scratch' }, forcerm: true };
    await followBuild(tag, await engine.buildImage(archive(context), options));
  }
  await engine.getImage(tag).tag({ repo, tag: 'latest' });
  if (built && previous) await removeSuperseded(engine, previous.Id);
  return { tag, built };
}
