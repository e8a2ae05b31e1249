import { errorMessage, StowageError } from '../../base/errors.ts';
import type { Engine } from '../../clients/docker/engine.ts';
import { type ImageDetails, inspectImage, publishedAs } from '../../clients/docker/image-details.ts';
import { engineImage } from '../../clients/docker/image-store/image.ts';
import type { ContentSource } from '../../clients/oci/content.ts';
import { sparingSource } from '../../clients/registry/sparing.ts';
import { relocated } from '../../cnab/action/relocation.ts';
import type { Bundle, BundleImage } from '../../cnab/bundle/bundle.ts';
import { CONTENT_LABEL } from '../../cnab/bundle/well-known.ts';
import { formatReference, parseReference, type Reference } from '../../compose/images/reference.ts';
import { PackageStore } from '../../package/installer/store.ts';
import { findInstallerImage } from '../drivers/installer-image.ts';
import type { BundleImages, LocatedImage } from '../formats/layout.ts';
import { parsePlatform, withPlatforms } from '../formats/platforms.ts';
import type { Host } from '../host.ts';
import { bundlePackage, restoreInstaller } from '../installer/build.ts';
import { type FetchOptions, registriesOf } from './registries.ts';
import type { AppSource } from './source.ts';

export interface LocateOptions extends FetchOptions {
  /** Each is `OS/ARCH[/VARIANT]`. The service images keep only these. */
  readonly platforms?: readonly string[];
}

interface Located {
  readonly bundle: Bundle;
  readonly images: BundleImages;
  /** Frees what was exported from the engine. */
  close(): Promise<void>;
}

type Found = LocatedImage & { readonly from: string; close?(): unknown };

/** The bundle of a source, built if need be, and where each of its images can be read. It reports each choice. */
export async function locateImages(
  host: Host,
  source: AppSource,
  options: LocateOptions = {},
  destination?: ContentSource,
): Promise<Located> {
  const platforms = (options.platforms ?? []).map(parsePlatform);
  const bundle = source.bundle ?? (await bundlePackage(host, source.app));
  const registries = registriesOf(host, options);
  const fromRegistry = async (reference: Reference): Promise<Found> => {
    const repository = sparingSource(registries.repository(reference), destination);
    const { descriptor } = await repository.resolve(reference.digest ?? reference.tag ?? 'latest');
    return { source: repository, descriptor, from: formatReference(reference) };
  };

  const opened: Found[] = [];
  const close = async () => void (await Promise.all(opened.map((found) => found.close?.())));
  const images = new Map<string, LocatedImage>();
  try {
    for (const image of [...bundle.invocationImages, ...Object.values(bundle.images ?? {})]) {
      if (images.has(image.image)) continue;
      const moved = relocated(image, source.relocation);
      const found = await locate(host, bundle, moved, fromRegistry, options.signal);
      opened.push(found);
      host.reporter.progress(`Taking ${image.image} from ${found.from}`);
      const isWhole = platforms.length === 0 || bundle.invocationImages.includes(image);
      images.set(image.image, isWhole ? found : await withPlatforms(image.image, found, platforms));
    }
  } catch (error) {
    await close();
    throw error;
  }
  return { bundle, images, close };
}

/**
 * Prefers the engine's image, as that is what the user has tested. If the engine pulled it, the same digest is copied
 * from its registry instead, because a pull brings only one platform.
 */
async function locate(
  host: Host,
  bundle: Bundle,
  image: BundleImage,
  fromRegistry: (at: Reference) => Promise<Found>,
  signal?: AbortSignal,
) {
  const { configFolder, reporter } = host;
  const reference = parseReference(image.image);
  const digest = reference.digest ?? image.contentDigest;
  if (digest) return fromRegistry({ ...reference, digest });

  const localLayer = (diffId: string) => new PackageStore(configFolder).read(diffId);
  const fromEngine = async (engine: Engine, details: ImageDetails): Promise<Found> => {
    const found = await engineImage(engine, image.image, { configFolder, details, signal, localLayer });
    return { ...found, from: 'the engine' };
  };
  if (image.labels?.[CONTENT_LABEL]) {
    const engine = await host.engine();
    const restore = () => restoreInstaller(host, bundle);
    const search = {
      env: host.env,
      engine,
      configFolder,
      anyBuild: false,
      progress: reporter.progress,
      warn: reporter.warn,
      restore,
      signal,
    };
    return fromEngine(engine, await findInstallerImage(image, search));
  }

  const engine = await host.engine().catch((error: unknown) => void reporter.debug(errorMessage(error)));
  const local = engine && (await inspectImage(engine, image.image));
  if (!engine || !local) {
    return fromRegistry(reference).catch((cause: unknown) => {
      if (!(cause instanceof StowageError)) throw cause;
      const message = `the image ${image.image} is not on the engine, and its registry did not give it`;
      throw new StowageError(message, { hint: 'Build or pull it first.', others: cause.problems, cause });
    });
  }
  const published = publishedAs(engine, local, reference);
  if (!published) return fromEngine(engine, local);
  return fromRegistry(published).catch(async (error: unknown) => {
    if (!(error instanceof StowageError)) throw error;
    const found = await fromEngine(engine, local);
    const reason = error.problems[0].message;
    // With the registry's own digest, nothing is lost.
    if (found.descriptor.digest === published.digest) reporter.debug(reason);
    else reporter.warn({ message: `${image.image} has only the engine's platform, as its registry failed: ${reason}` });
    return found;
  });
}
