import type Docker from 'dockerode';
import { StowageError } from '../../base/errors.ts';
import { EARLIER_VERSIONS, VERSION } from '../../base/version.ts';
import { engineMessage, ifMissing, statusOf } from '../docker/engine.ts';
import { awaitProgress } from '../docker/progress.ts';
import { archive, type ContextEntry, digest, file, folder } from './context.ts';
import { dockerfiles } from './dockerfiles.ts';
import type { Ingredients } from './ingredients.ts';
import { type BaseImage, CNAB_APP_BASE, INTERPOLATOR } from './kinds.ts';
import { withPortableNode } from './portable.ts';

const VERSION_LABEL = 'org.opencontainers.image.version';
const INPUTS_LABEL = 'stowage.inputs';

interface BuildOptions extends Ingredients {
  readonly prefix: string;
  readonly signal?: AbortSignal;
}

function buildContext(image: BaseImage, ingredients: Ingredients): ContextEntry[] {
  const { program, rootfs = [] } = image.name === INTERPOLATOR.name ? withPortableNode(ingredients) : ingredients;
  // Some CNAB clients copy this folder after every action, and the installer may run as any user.
  const folders = image === CNAB_APP_BASE ? [folder('/cnab/app/outputs', 0o777)] : [];
  // Never empty: the classic builder fails on a COPY that follows one that changed nothing.
  const system = [file('/etc/stowage-version', `${VERSION}\n`), ...folders, ...rootfs];
  return [
    file('Dockerfile', dockerfiles()[image.name]),
    file(image.executable, program, 0o755),
    ...system.map((entry) => ({ ...entry, path: `rootfs${entry.path}` })),
  ];
}

/** Each rebuild would otherwise leave 110 MB behind. The engine refuses while anything still uses the image. */
async function removeSuperseded(engine: Docker, id: string): Promise<void> {
  const image = engine.getImage(id);
  const found = await image.inspect().catch(ifMissing);
  if (!found || found.RepoTags?.length || found.RepoDigests?.length) return;
  await image.remove().catch((error: unknown) => statusOf(error) === 409 || ifMissing(error));
}

/** Builds the image unless the engine has it from the same inputs, and tags it with the version and `latest`. */
export async function buildBaseImage(engine: Docker, image: BaseImage, ingredients: BuildOptions) {
  const { prefix, base, signal } = ingredients;
  const repo = `${prefix}/${image.name}`;
  const tag = `${repo}:${VERSION}`;
  const inspect = (name: string) => engine.getImage(name).inspect().catch(ifMissing);

  const context = buildContext(image, ingredients);
  const annotations = {
    'org.opencontainers.image.title': image.name,
    'org.opencontainers.image.description': image.description,
    'org.opencontainers.image.vendor': 'Stowage',
    [VERSION_LABEL]: VERSION,
    ...image.labels,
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
    const options = {
      t: tag,
      labels,
      buildargs: { BASE: base ?? 'scratch' },
      forcerm: true,
      networkmode: 'none',
      abortSignal: signal,
    };
    await engine
      .buildImage(archive(context), options)
      .then(awaitProgress)
      .catch((cause: unknown) => {
        const hint = base && `It is built on ${base}, which the engine must have or be able to pull.`;
        throw new StowageError(`cannot build ${tag}: ${engineMessage(cause)}`, { hint, cause });
      });
  }
  await engine.getImage(tag).tag({ repo, tag: 'latest' });
  for (const version of EARLIER_VERSIONS) {
    const present = await inspect(`${repo}:${version}`);
    // An earlier version's tag is moved only if it is an alias. A real image of that version keeps it.
    if (present && (present.Config.Labels?.[VERSION_LABEL] ?? version) === version) continue;
    await engine.getImage(tag).tag({ repo, tag: version });
    if (present) await removeSuperseded(engine, present.Id);
  }
  if (built && previous) await removeSuperseded(engine, previous.Id);
  return { tag, built };
}
