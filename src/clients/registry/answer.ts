import type { IncomingMessage } from 'node:http';
import { StowageError } from '../../base/errors.ts';
import { networkFailure } from './network-failure.ts';
import { TransientError } from './retry.ts';

const NOTE_LIMIT = 64 * 1024;

/** The head of a response. Its body must be read or discarded. */
export class Answer {
  readonly status: number;
  /** Where it came from, after redirects. */
  readonly url: URL;
  readonly #response: IncomingMessage;

  constructor(response: IncomingMessage, url: URL) {
    this.status = response.statusCode ?? 0;
    this.url = url;
    this.#response = response;
  }

  get ok(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  header(name: string): string | undefined {
    return this.#response.headers[name]?.toString();
  }

  /** Where a list goes on. It must be on the same host, which gets the login. */
  nextPage(): URL | undefined {
    const link = /<([^>]+)>\s*;\s*rel="?next\b/.exec(this.header('link') ?? '')?.[1];
    const next = link && URL.canParse(link, this.url.href) ? new URL(link, this.url) : undefined;
    if (next && next.origin !== this.url.origin)
      throw new StowageError(`${this.url.host} continues a list on another host`);
    return next;
  }

  location(): URL {
    const location = this.header('location');
    if (location && URL.canParse(location, this.url.href)) return new URL(location, this.url);
    throw new StowageError(`${this.url.host} answered ${this.status} without a valid Location`);
  }

  async *chunks(): AsyncGenerator<Buffer> {
    try {
      yield* this.#response;
    } catch (error) {
      throw error instanceof TransientError ? error : networkFailure(error, this.url);
    }
  }

  /** The whole body, or nothing if it is over the limit. */
  async read(limit = NOTE_LIMIT): Promise<Buffer | undefined> {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of this.chunks()) {
      size += chunk.length;
      if (size > limit) return undefined;
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }

  /** The body, if it is a little JSON. */
  async json(): Promise<unknown> {
    const bytes = await this.read();
    try {
      return JSON.parse(String(bytes));
    } catch {
      return undefined;
    }
  }

  /** Reads a short body to its end, which frees the connection for the next request. */
  async discard(): Promise<void> {
    await this.read().catch(() => {});
  }

  close(): void {
    this.#response.destroy();
  }
}
