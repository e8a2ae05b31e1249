import { digestOf } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { ensureBaseImage } from '../../clients/base-images/ensure.ts';
import type { BaseImageOptions } from '../../clients/base-images/first-use.ts';
import { CNAB_APP_BASE } from '../../clients/base-images/kinds.ts';
import { derivedConfig, type ExportCache, loadDerived } from '../../clients/docker/derive.ts';
import { engineMessage, ifMissing } from '../../clients/docker/engine.ts';
import type { Metadata } from '../metadata.ts';
import { VARIABLES } from './contract.ts';
import { labelsOf, type Recipe } from './labels.ts';

interface ImageOptions extends BaseImageOptions {
  readonly name: string;
  readonly cache?: ExportCache;
}

interface ImageContent {
  readonly about: Pick<Metadata, 'name' | 'version' | 'description'>;
  readonly layer: Buffer;
  readonly recipe: Recipe;
}

/** Tells builds of one recipe apart, since a base image can be built again under its name. */
const BUILD_LABEL = 'io.stowage.build';

/** Puts a package's invocation image on the engine, unless the same one is there already. */
export async function buildInvocationImage({ about, layer, recipe }: ImageContent, options: ImageOptions) {
  const { engine, name } = options;
  const { renderers } = recipe;
  const [base, present] = await Promise.all([
    ensureBaseImage(CNAB_APP_BASE, options),
    engine.client.getImage(name).inspect().catch(ifMissing),
  ]);
  const environment = renderers.length > 0 ? [`${VARIABLES.renderers}=${renderers.join(',')}`] : [];
  const labels = {
    'org.opencontainers.image.title': about.name,
    'org.opencontainers.image.version': about.version,
    'org.opencontainers.image.description': about.description ?? '',
    ...labelsOf(recipe),
  };
  const build = digestOf(derivedConfig({ base, layer, environment, labels }));
  if (present?.Config.Labels?.[BUILD_LABEL] === build) return;
  const derivation = { base, layer, environment, labels: { ...labels, [BUILD_LABEL]: build } };
  await loadDerived(engine, derivation, name, options.cache).catch((cause: unknown) => {
    throw new StowageError(`cannot build ${name}: ${engineMessage(cause)}`, { cause });
  });
}
