import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { gzip } from '../../base/archive/compression.ts';
import { errorCode, StowageError } from '../../base/errors.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import type { Progress } from '../../clients/oci/content.ts';
import { asOciRoot, named } from '../../clients/oci/layout/names.ts';
import { LayoutWriter } from '../../clients/oci/layout/writer.ts';
import { parseReference } from '../../compose/images/reference.ts';
import type { BuildChoice } from '../build/options.ts';
import { readBundle } from '../formats/read.ts';
import { writeBundle } from '../formats/write.ts';
import type { Host } from '../host.ts';
import { withBuilds } from '../share/built-source.ts';
import { checkBeforeSharing } from '../share/check-source.ts';
import { copySource, type Transferred, unpinLoaded } from '../share/copy.ts';
import { dependencyRoot } from '../share/dependencies/archive.ts';
import { resolveAll } from '../share/dependencies/resolve.ts';
import { type LocateOptions, locateImages } from '../share/locate.ts';
import { archiveName } from '../share/names.ts';
import { type AppSource, resolveSource } from '../share/source.ts';

export interface SaveOptions extends LocateOptions, BuildChoice {
  /** A file, which is gzipped if its name ends in `.gz` or `.tgz`, or a stream, which is left open. */
  readonly output: string | Writable;
  readonly progress?: Progress;
}

/** Writes a bundle, its dependencies and all their images as one archive in the OCI image layout. */
export async function save(host: Host, application: string | undefined, options: SaveOptions): Promise<Transferred> {
  const { output, progress, signal } = options;
  const sharing = { ...options, copiesImages: true, isShared: true };
  const source = await withBuilds(
    host,
    unpinLoaded(await resolveSource(host, application, sharing), host.reporter.warn),
    sharing,
  );
  await checkBeforeSharing(host, source);
  const layout = new LayoutWriter();
  const closers: (() => Promise<void>)[] = [];
  const add = async (each: AppSource, platforms = options.platforms) => {
    const { root, close } = await gather(host, each, layout, { ...options, platforms, progress: undefined });
    if (close) closers.push(close);
    return root;
  };
  try {
    const root = await add(source);
    const { bundle, images } = await readBundle(layout, root.digest);
    const reference = archiveName(bundle, root, source.reference);
    const roots = [named(root, reference)];
    for (const [name, { descriptor }] of images) roots.push(named(await asOciRoot(layout, descriptor), name));
    for (const found of await resolveAll(host, bundle, [source], options)) {
      // One that is named by its digest must keep it.
      const platforms = parseReference(found.dependency.bundle).digest ? [] : options.platforms;
      roots.push(dependencyRoot(await add(unpinLoaded(found.source, host.reporter.warn), platforms), found));
    }

    const archive = layout.archive(roots, progress);
    if (typeof output !== 'string') await pipeline(archive, output, { end: false, signal }).catch(explainClosed);
    else await writeFileAtomic(host.locate(output), /\.t?gz$/i.test(output) ? gzip(archive) : archive);
    return { reference, digest: root.digest, name: bundle.name, version: bundle.version };
  } finally {
    await Promise.all(closers.map((close) => close()));
  }
}

/** What was exported from the engine stays open until the archive is written. */
async function gather(host: Host, source: AppSource, layout: LayoutWriter, options: Omit<SaveOptions, 'output'>) {
  if (source.digest) return { root: await copySource(host, source, layout, options) };
  const { bundle, images, close } = await locateImages(host, source, options);
  try {
    return {
      root: await writeBundle(layout, bundle, images, { signal: options.signal, warn: host.reporter.warn }),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

function explainClosed(cause: unknown): never {
  if (errorCode(cause) !== 'EPIPE') throw cause;
  throw new StowageError("the archive's reader left before its end", { cause });
}
