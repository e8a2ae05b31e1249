import { setMaxListeners } from 'node:events';
import { Readable } from 'node:stream';
import { StowageError } from '../../base/errors.ts';
import type { ContentSource, ContentTarget, Progress, ProgressEvent } from './content.ts';
import { streamThrough } from './content-check.ts';
import { type Descriptor, describeBytes, isForeign, isManifestType } from './descriptor.ts';
import { childrenOf, readManifest } from './manifest.ts';

export interface CopyOptions extends BlobOptions {
  /** Set last, so that the tag moves only once everything has arrived. */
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

/** Puts a small blob that is in memory. */
export async function putBytes(target: ContentTarget, mediaType: string, bytes: Buffer, signal?: AbortSignal) {
  const blob = describeBytes(mediaType, bytes);
  if (!(await target.has(blob, signal))) await target.putBlob(blob, async () => Readable.from([bytes]), { signal });
  return blob;
}

interface BlobOptions {
  readonly progress?: Progress;
  /** Goes into each progress event. */
  readonly label?: string;
  readonly signal?: AbortSignal;
}

/** Brings one blob to the target, by the cheapest way there is. */
async function copyBlob(
  source: ContentSource,
  target: ContentTarget,
  descriptor: Descriptor,
  { progress, label, signal }: BlobOptions = {},
): Promise<void> {
  const report = (state: ProgressEvent['state'], bytes = 0) => progress?.({ descriptor, state, bytes, label });
  const open = async () => {
    const input = await source.openBlob(descriptor, signal);
    return streamThrough(input, async function* () {
      let bytes = 0;
      report('copying');
      for await (const chunk of input) {
        signal?.throwIfAborted();
        bytes += chunk.length;
        report('copying', bytes);
        yield chunk;
      }
    });
  };

  signal?.throwIfAborted();
  if (isForeign(descriptor)) return report('skipped');
  try {
    if (await target.has(descriptor, signal)) return report('exists');
    const outcome = await target.putBlob(descriptor, open, { mountFrom: source.origin, signal });
    report(outcome, outcome === 'copied' ? descriptor.size : 0);
  } catch (error) {
    report('failed');
    throw error;
  }
}

/** Runs at most `count` tasks at a time, in the order in which they came. */
function slots(count: number): <Result>(task: () => Promise<Result>) => Promise<Result> {
  const waiting: (() => void)[] = [];
  let free = count;
  return async (task) => {
    if (free > 0) free--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}
