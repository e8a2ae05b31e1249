import type { ContentSource, ContentTarget, Progress, ProgressEvent } from './content.ts';
import { streamThrough } from './content-check.ts';
import { type Descriptor, isForeign } from './descriptor.ts';

export interface BlobOptions {
  readonly progress?: Progress;
  /** Goes into each progress event. */
  readonly label?: string;
  readonly signal?: AbortSignal;
}

/** Brings one blob to the target, by the cheapest way there is. */
export async function copyBlob(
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
