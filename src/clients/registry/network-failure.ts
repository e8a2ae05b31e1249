import { errorCode, errorMessage, StowageError } from '../../base/errors.ts';
import { TransientError } from './retry.ts';

const BROKEN = new Set(['ECONNRESET', 'ECONNABORTED', 'EPIPE', 'ETIMEDOUT', 'EAI_AGAIN', 'ERR_STREAM_PREMATURE_CLOSE']);
const REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection broke',
  EPIPE: 'the connection broke',
  ENOTFOUND: 'there is no such host',
  EAI_AGAIN: 'its name could not be looked up',
};

/** The server answered a TLS handshake with something else, as a rule plain HTTP. */
export class NotHttps extends StowageError {
  override readonly code = 'unreachable';
}

export const insecureHint = (host: string) => `If you trust the network, add --insecure-registries ${host}.`;

/** A socket's error in words. A server that has answered before and now refuses is taken to be restarting. */
export function networkFailure(cause: unknown, { host }: URL, hasAnswered = true): Error {
  const [code, text] = [errorCode(cause) ?? '', errorMessage(cause)];
  const fail = (message: string, hint: string) => new StowageError(message, { code: 'unreachable', hint, cause });
  if (/wrong version number|packet length too long/.test(text)) {
    return new NotHttps(`${host} does not speak HTTPS`, { hint: insecureHint(host), cause });
  }
  if (/alert (bad certificate|certificate required|unknown ca)/.test(text)) {
    return fail(
      `${host} wants a client certificate that it trusts`,
      `Put client.cert and client.key in certs.d/${host} in Docker's folder.`,
    );
  }
  if (/CERT|UNABLE_TO_VERIFY/.test(code)) {
    const hint = `Put its authority in certs.d/${host}/ca.crt in Docker's folder, or add --insecure-registries ${host}.`;
    return fail(`cannot verify the certificate of ${host}: ${text.split(/[;\n]/)[0]}`, hint);
  }
  const message = `cannot reach ${host}: ${REASONS[code] ?? (text.split('\n')[0] || code)}`;
  const hint = 'Check the name, the network and HTTPS_PROXY.';
  const isTransient = BROKEN.has(code) || text.endsWith('timed out') || (hasAnswered && code === 'ECONNREFUSED');
  return isTransient ? new TransientError(message, { code: 'unreachable', hint, cause }) : fail(message, hint);
}
