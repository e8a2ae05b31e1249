import { setMaxListeners } from 'node:events';
import { StowageError } from '../../base/errors.ts';
import type { ContentSource, ContentTarget } from './content.ts';
import { type BlobOptions, copyBlob } from './copy-blob.ts';
import { slots } from './copy-slots.ts';
import { type Descriptor, isManifestType } from './descriptor.ts';
import { childrenOf, readManifest } from './manifest.ts';

export interface CopyOptions extends BlobOptions {
  /** Set last of all, so it keeps its old meaning unless everything arrived. */
  readonly tag?: string;
  /** How many blobs travel at once. */
  readonly concurrency?: number;
}

const DEEPEST_NESTING = 16;

/**
 * Copies a manifest and all that it names, byte for byte and children first. The first failure stops the other
 * transfers, and is thrown once they have ended.
 */
export async function copyGraph(
  source: ContentSource,
  target: ContentTarget,
  root: Descriptor,
  { tag, concurrency = 4, ...options }: CopyOptions = {},
): Promise<void> {
  const failure = new AbortController();
  const signal = AbortSignal.any([failure.signal, ...(options.signal ? [options.signal] : [])]);
  setMaxListeners(0, signal);
  const [blobSlot, manifestSlot] = [slots(concurrency), slots(concurrency)];
  const started = new Map<string, Promise<void>>();

  async function copyManifest(descriptor: Descriptor, depth: number): Promise<void> {
    if (depth > DEEPEST_NESTING) throw new StowageError(`${root.digest} nests more than ${DEEPEST_NESTING} indexes`);
    const manifest = await manifestSlot(() => {
      signal.throwIfAborted();
      return readManifest(source, descriptor, signal);
    });
    await Promise.all(childrenOf(manifest).map((child) => visit(child, depth + 1)));
    await manifestSlot(async () => {
      signal.throwIfAborted();
      const name = depth === 0 ? tag : undefined;
      if (name || !(await target.has(manifest.descriptor, signal))) await target.putManifest(manifest, name, signal);
    });
  }

  /** Never rejects: a failure aborts the signal, which every later step looks at. */
  function visit(descriptor: Descriptor, depth: number): Promise<void> {
    const isManifest = isManifestType(descriptor.mediaType);
    const key = `${isManifest} ${descriptor.digest} ${descriptor.size}`;
    const copy = () =>
      isManifest
        ? copyManifest(descriptor, depth)
        : blobSlot(() => copyBlob(source, target, descriptor, { ...options, signal }));
    const done = started.get(key) ?? copy().catch((error: unknown) => failure.abort(error));
    started.set(key, done);
    return done;
  }

  await visit(root, 0);
  if (failure.signal.aborted) throw signal.reason;
}
