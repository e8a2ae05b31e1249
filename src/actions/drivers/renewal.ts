import type { Writable } from 'node:stream';
import { errorMessage } from '../../base/errors.ts';
import type { Streams } from '../../cnab/action/driver.ts';
import { encodeHandover, RENEWAL_REQUEST } from '../../package/installer/handover.ts';

/** Gives new content for those of an operation's files that hold a credential which expires. */
export type RenewFiles = () => Promise<ReadonlyMap<string, Buffer>>;

/** Takes a run tool's requests for renewal out of its standard error, and answers each on its standard input. */
export function answeringRenewals(streams: Streams, input: Writable, renew: RenewFiles | undefined): Streams {
  if (!renew) return streams;
  const answer = async () => {
    const handover = await renew().then(
      (files) => ({ files }),
      (error: unknown) => ({ files: new Map(), refusal: errorMessage(error) }),
    );
    if (input.writable) input.write(encodeHandover(handover));
  };
  return {
    stdout: (chunk) => streams.stdout(chunk),
    stderr(chunk) {
      if (!chunk.includes(RENEWAL_REQUEST)) return streams.stderr(chunk);
      streams.stderr(Buffer.from(chunk.filter((byte) => byte !== RENEWAL_REQUEST)));
      void answer();
    },
  };
}
