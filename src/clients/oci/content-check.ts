import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { StowageError } from '../../base/errors.ts';
import type { ContentSource } from './content.ts';
import type { Descriptor } from './descriptor.ts';

/** There is no such tag, manifest, blob or repository. */
export class ContentMissing extends StowageError {
  override readonly code = 'not-found';
}

type Expected = Pick<Descriptor, 'digest' | 'size'>;

const algorithmOf = (digest: string) => (digest.startsWith('sha512:') ? 'sha512' : 'sha256');

const damaged = (digest: string, where: string, fault: string) =>
  new StowageError(`${digest} from ${where} is damaged: ${fault}`, { hint: 'Replace it there, or use another copy.' });

export function verifyBytes(bytes: Uint8Array, { digest, size }: Expected, where: string): void {
  if (bytes.length !== size) throw damaged(digest, where, `it has ${bytes.length} bytes instead of ${size}`);
  const actual = `${algorithmOf(digest)}:${createHash(algorithmOf(digest)).update(bytes).digest('hex')}`;
  if (actual !== digest) throw damaged(digest, where, `its digest is ${actual}`);
}

/** The same bytes. The last are held back until all are checked, so no reader ever has the whole of a wrong blob. */
export function verified(chunks: AsyncIterable<Uint8Array>, { digest, size }: Expected, where: string): Readable {
  return streamThrough(chunks, async function* () {
    const hash = createHash(algorithmOf(digest));
    let count = 0;
    let last: Uint8Array | undefined;
    for await (const chunk of chunks) {
      count += chunk.length;
      if (count > size) throw damaged(digest, where, `it has more than its ${size} bytes`);
      hash.update(chunk);
      if (count < size) yield chunk;
      else last ??= chunk;
    }
    if (count < size) throw damaged(digest, where, `it has ${count} bytes instead of ${size}`);
    const actual = `${algorithmOf(digest)}:${hash.digest('hex')}`;
    if (actual !== digest) throw damaged(digest, where, `its digest is ${actual}`);
    if (last) yield last;
  });
}

/** A stream of what `read` makes of the input. Closing it closes the input, even if nothing was read. */
export function streamThrough(input: AsyncIterable<Uint8Array>, read: () => AsyncIterable<Uint8Array>): Readable {
  const output = Readable.from(read(), { objectMode: false });
  // An input that fails before the first read keeps its error for that read.
  if (input instanceof Readable) {
    input.on('error', () => {});
    output.once('close', () => input.destroy());
  }
  return output;
}

const SMALL_BLOB_LIMIT = 16 * 2 ** 20;

/** A small blob, such as an image's configuration, in memory. */
export async function readBlob(source: ContentSource, blob: Descriptor, limit = SMALL_BLOB_LIMIT): Promise<Buffer> {
  if (blob.size > limit) throw new StowageError(`${blob.digest} has ${blob.size} bytes, and the limit is ${limit}`);
  return buffer(await source.openBlob(blob));
}
