import type { Readable } from 'node:stream';
import { StowageError } from '../../base/errors.ts';
import { pauseOrThrow } from '../../base/retry.ts';
import { verified } from '../oci/content-check.ts';
import type { Descriptor } from '../oci/descriptor.ts';
import type { Answer } from './answer.ts';
import { type RetryOptions, retryPolicy, withRetries } from './retry.ts';

/** Asks for a blob from an offset on. */
type Ask = (offset: number) => Promise<Answer>;

/** A blob as one verified stream, over as many connections as it takes. */
export async function download(ask: Ask, blob: Descriptor, where: string, options: RetryOptions): Promise<Readable> {
  let answer = await withRetries(() => ask(0), options);

  async function* resuming() {
    let [offset, failures] = [0, 0];
    for (let isFirst = true; ; isFirst = false) {
      try {
        if (!isFirst) answer = await ask(offset);
        let position = startOf(answer, offset);
        for await (const chunk of answer.chunks()) {
          const fresh = chunk.subarray(Math.max(0, offset - position));
          position += chunk.length;
          if (fresh.length === 0) continue;
          [offset, failures] = [position, 0];
          yield fresh;
        }
        return;
      } catch (error) {
        options.signal?.throwIfAborted();
        if (offset === blob.size) return;
        await pauseOrThrow(error, failures++, retryPolicy(options));
      }
    }
  }

  return verified(resuming(), blob, where).once('close', () => answer.close());
}

/** A server that knows no ranges sends all of it again. */
function startOf(answer: Answer, wanted: number): number {
  const start = answer.status === 206 ? Number(/^bytes (\d+)-/.exec(answer.header('content-range') ?? '')?.[1]) : 0;
  if (start <= wanted) return start;
  throw new StowageError(`${answer.url.host} sent another part of a blob than was asked for`);
}
