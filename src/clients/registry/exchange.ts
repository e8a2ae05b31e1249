import { type IncomingMessage, type RequestOptions, request } from 'node:http';
import type { Readable } from 'node:stream';

interface Exchange {
  readonly body?: Buffer | Readable;
  readonly signal?: AbortSignal;
  readonly stallMs: number;
  /** For the connection's errors. Those of the body are its source's, and pass unchanged. */
  readonly explain: (error: unknown) => Error;
}

/** A registry is silent while it moves a large upload into its storage. */
const COMMIT_FACTOR = 5;

/** One request, up to the head of its answer. Silence and the signal end it, also while the answer is being read. */
export function exchange(options: RequestOptions, { body, signal, stallMs, explain }: Exchange) {
  return new Promise<IncomingMessage>((resolve, reject) => {
    const call = request({ ...options, timeout: stallMs });
    let answer: IncomingMessage | undefined;
    const fail = (error: unknown) => {
      reject(error);
      answer?.destroy(error instanceof Error ? error : undefined);
      call.destroy();
    };
    const abort = () => fail(signal?.reason);
    signal?.addEventListener('abort', abort);
    call.once('close', () => signal?.removeEventListener('abort', abort));
    call.on('error', (error) => reject(explain(error)));
    call.once('timeout', () => fail(explain(new Error('timed out'))));
    call.once('response', (response) => {
      answer = response.on('error', () => {});
      // A refusal can come before the whole body has gone.
      response.once('close', () => call.writableEnded || call.destroy());
      resolve(response);
    });

    if (!body || Buffer.isBuffer(body)) call.end(body);
    else {
      call.once('close', () => body.destroy());
      call.once('finish', () => answer || call.setTimeout(stallMs * COMMIT_FACTOR));
      body.on('error', fail).pipe(call);
    }
    if (signal?.aborted) abort();
  });
}
