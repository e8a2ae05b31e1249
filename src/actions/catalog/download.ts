import { unescape as decode } from 'node:querystring';
import { StowageError } from '../../base/errors.ts';
import { decodeText } from '../../base/text/decode.ts';
import { basicAuthorization, destinationOf } from '../../clients/net/proxy.ts';
import { Transport } from '../../clients/registry/transport.ts';
import type { CachedLibrary } from './cache.ts';
import { withoutSecrets } from './location.ts';

const TIMEOUT_MS = 5000;
const LIMIT_MIB = 4;

export interface DownloadOptions {
  readonly configFolder: string;
  /** For the whole of one download. */
  readonly timeoutMs?: number;
  /** For proxies and certificates. The default is the process's own. */
  readonly env?: NodeJS.ProcessEnv;
}

/** Fetches a library once, with no retry. Gives back `cached` itself if the server says that it is current. */
export async function download(
  url: URL,
  cached: CachedLibrary | undefined,
  options: DownloadOptions,
): Promise<CachedLibrary> {
  const { configFolder, env, timeoutMs = TIMEOUT_MS } = options;
  const signal = AbortSignal.timeout(timeoutMs);
  // With its port, so that a redirect to HTTPS on the same host is still verified.
  const insecure = url.protocol === 'http:' ? [`${url.hostname}:${destinationOf(url).port}`] : [];
  const transport = new Transport(url, { configFolder, env, insecure, signal });
  const headers = {
    ...(cached?.etag && { 'if-none-match': cached.etag }),
    ...(cached?.lastModified && { 'if-modified-since': cached.lastModified }),
  };
  const hasLogin = url.username !== '' || url.password !== '';
  const authorization = hasLogin ? basicAuthorization(decode(url.username), decode(url.password)) : undefined;
  try {
    const answer = await transport.send({ method: 'GET', url, headers, signal }, { origin: url.origin, authorization });
    if (answer.status !== 200) {
      answer.close();
      if (answer.status === 304 && cached) return cached;
      throw new StowageError(`${answer.url.host} answered ${answer.status}`);
    }
    const bytes = await answer.read(LIMIT_MIB * 2 ** 20);
    if (!bytes) throw new StowageError(`the library is larger than the limit of ${LIMIT_MIB} MiB`);
    const text = decodeText(bytes, withoutSecrets(url.href));
    return { text, etag: answer.header('etag'), lastModified: answer.header('last-modified') };
  } catch (cause) {
    if (!signal.aborted) throw cause;
    throw new StowageError(`${url.host} did not answer within ${timeoutMs / 1000} s`, { code: 'unreachable', cause });
  }
}
