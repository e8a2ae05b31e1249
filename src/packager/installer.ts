import type { Metadata } from '../app/metadata.ts';
import type { AppPackage } from '../app/package.ts';
import type { BundleImage } from '../bundle/bundle.ts';
import { CONTENT_LABEL } from '../bundle/well-known.ts';
import { digestOf } from '../digest.ts';
import { derivedConfig, loadDerived } from '../docker/derive.ts';
import { type Engine, engineMessage, ifMissing } from '../docker/engine.ts';
import { pullImage } from '../docker/pull.ts';
import { formatReference, type Reference, tryParseReference } from '../docker/reference.ts';
import { StowageError } from '../errors.ts';
import { CNAB_BASE_IMAGE } from '../images.ts';
import { VARIABLES } from './contract.ts';
import { packageLayer } from './layer.ts';

export interface InstallerOptions {
  readonly engine: Engine;
  readonly configFolder: string;
  readonly name: string;
  readonly renderers: readonly string[];
}

/** `<name>:<version>-invoc`, or the same suffix on the bundle's own reference. */
export function installerName({ name, version }: Metadata, reference?: Reference): string {
  // A tag cannot hold the "+" of a version's build part.
  const text = reference
    ? formatReference({ ...reference, tag: `${reference.tag ?? 'latest'}-invoc` })
    : `${name.toLowerCase()}:${version.replaceAll('+', '_')}-invoc`;
  const parsed = tryParseReference(text);
  if (parsed?.tag && !parsed.digest) return text;
  throw new StowageError(`"${text}" cannot be the name of the invocation image`, {
    hint: 'Use only letters, digits, ".", "_" and "-" in the name and the version.',
  });
}

/** Puts a package's invocation image on the engine, unless the same one is there already. */
export async function buildInstaller(app: AppPackage, options: InstallerOptions): Promise<BundleImage> {
  const { engine, name, renderers } = options;
  const { name: title, version, description = '' } = app.metadata;
  const [base, present] = await Promise.all([
    baseImage(options),
    engine.client.getImage(name).inspect().catch(ifMissing),
  ]);
  const derivation = {
    base,
    layer: packageLayer(app),
    environment: renderers.length > 0 ? [`${VARIABLES.renderers}=${renderers.join(',')}`] : [],
    labels: {
      'org.opencontainers.image.title': title,
      'org.opencontainers.image.version': version,
      'org.opencontainers.image.description': description,
    },
  };
  const labels = { [CONTENT_LABEL]: digestOf(derivedConfig(derivation)) };
  if (present?.Config.Labels?.[CONTENT_LABEL] !== labels[CONTENT_LABEL]) {
    await loadDerived(engine, { ...derivation, labels: { ...derivation.labels, ...labels } }, name).catch((cause) => {
      throw new StowageError(`cannot build ${name}: ${engineMessage(cause)}`, { cause });
    });
  }
  return { imageType: 'docker', image: name, labels };
}

async function baseImage({ engine, configFolder }: InstallerOptions) {
  const image = engine.client.getImage(CNAB_BASE_IMAGE);
  const present = await image.inspect().catch(ifMissing);
  if (present) return present;
  await pullImage(engine, CNAB_BASE_IMAGE, configFolder).catch((cause: unknown) => {
    throw new StowageError(`the engine at ${engine.host} lacks the base image ${CNAB_BASE_IMAGE}`, {
      hint: 'Build it with "make images".',
      cause,
    });
  });
  return image.inspect();
}
