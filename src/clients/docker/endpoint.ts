import { unescape as percentDecoded } from 'node:querystring';
import { StowageError } from '../../base/errors.ts';

export interface TlsFiles {
  readonly ca?: Buffer;
  readonly cert?: Buffer;
  readonly key?: Buffer;
}

/** Where an engine listens, and how to talk to it. */
export interface Endpoint {
  readonly host: string;
  readonly tls?: TlsFiles & { readonly verify: boolean };
}

export type SocketAddress =
  | { readonly kind: 'socket'; readonly path: string }
  | { readonly kind: 'tcp'; readonly hostname: string; readonly port: number; readonly prefix?: string }
  | SshAddress;

export interface SshAddress {
  readonly kind: 'ssh';
  readonly hostname: string;
  readonly port?: string;
  readonly user?: string;
  /** The engine's socket on that machine. Without one, it is the engine that `docker` uses there. */
  readonly socket?: string;
}

export const TLS_FILE_NAMES = ['ca', 'cert', 'key'] as const;
export const STANDARD_SOCKET = '/var/run/docker.sock';
export const DEFAULT_HOST =
  process.platform === 'win32' ? 'npipe:////./pipe/docker_engine' : `unix://${STANDARD_SOCKET}`;

export function addressOf({ host, tls }: Endpoint): SocketAddress {
  const [, scheme = 'tcp', rest = ''] = /^(?:([a-z]+):\/\/)?(.*)$/s.exec(host) ?? [];
  if (scheme === 'unix' || scheme === 'npipe') return { kind: 'socket', path: rest || STANDARD_SOCKET };

  const url = parseAuthority(rest.startsWith(':') ? `localhost${rest}` : rest);
  if (url?.hostname && !url.password && !url.search && !url.hash) {
    const hostname = url.hostname.replace(/^\[|\]$/g, '');
    const path = url.pathname.replace(/\/+$/, '');
    if (scheme === 'tcp') {
      return { kind: 'tcp', hostname, port: Number(url.port || (tls ? 2376 : 2375)), prefix: path || undefined };
    }
    if (scheme === 'ssh') {
      const [user, socket] = [url.username, path].map((part) => percentDecoded(part) || undefined);
      return { kind: 'ssh', hostname, port: url.port || undefined, user, socket };
    }
  }
  throw new StowageError(`"${host.replace(/:[^:/]*@/, ':***@')}" is not the address of a Docker engine`, {
    code: 'invalid-value',
    hint: 'Use unix:///PATH, tcp://HOST:PORT or ssh://USER@HOST[/SOCKET].',
  });
}

function parseAuthority(authority: string): URL | undefined {
  const text = `tcp://${authority}`;
  return authority && URL.canParse(text) ? new URL(text) : undefined;
}

/** TLS settings as Docker derives them from a context: any file, or skipping verification, turns TLS on. */
export function withTls(host: string, files: TlsFiles, skipVerify: boolean): Endpoint {
  const used = skipVerify || TLS_FILE_NAMES.some((name) => files[name]);
  return used ? { host, tls: { ...files, verify: !skipVerify } } : { host };
}
