import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { isIP, isIPv6 } from 'node:net';
import { unescape as decode } from 'node:querystring';
import type { Duplex } from 'node:stream';
import { tlsOptions } from './trust.ts';

export interface HostPort {
  readonly host: string;
  readonly port: number;
}

const DEFAULT_PORTS: Readonly<Record<string, number>> = { 'http:': 80, 'https:': 443, 'socks5:': 1080 };

export const destinationOf = ({ hostname, port, protocol }: URL): HostPort => ({
  host: hostname.replace(/^\[|\]$/g, ''),
  port: Number(port || DEFAULT_PORTS[protocol]),
});

/** A connection through an HTTP, HTTPS or SOCKS5 proxy. Errors never quote the proxy's URL, which may hold a password. */
export async function tunnel(proxy: string, to: HostPort, timeout: number): Promise<Duplex> {
  const url = URL.canParse(proxy) ? new URL(proxy) : undefined;
  if (!url || !(url.protocol in DEFAULT_PORTS)) throw new Error('its proxy must be an http, https or socks5 URL');
  const [userId, password] = [decode(url.username), decode(url.password)];
  const via = destinationOf(url);
  if (url.protocol === 'socks5:') {
    const { SocksClient } = await import('socks');
    const options = { proxy: { ...via, type: 5, userId, password }, command: 'connect', destination: to } as const;
    return (await SocksClient.createConnection({ ...options, timeout })).socket;
  }

  const path = `${isIPv6(to.host) ? `[${to.host}]` : to.host}:${to.port}`;
  const headers = { host: path, ...(userId && { 'proxy-authorization': basicAuthorization(userId, password) }) };
  const options = { ...via, servername: isIP(via.host) ? '' : via.host, method: 'CONNECT', path, headers, timeout };
  const call =
    url.protocol === 'https:'
      ? httpsRequest({ ...options, ...tlsOptions({ verify: true }), agent: false })
      : httpRequest({ ...options, agent: false });
  return new Promise((resolve, reject) => {
    call.once('timeout', () => call.destroy(new Error(`the proxy ${url.host} timed out`))).on('error', reject);
    call.once('connect', ({ statusCode }, socket) => {
      if (statusCode === 200) return resolve(socket.setTimeout(0));
      socket.destroy();
      reject(new Error(`the proxy ${url.host} answered ${statusCode}`));
    });
    call.end();
  });
}

export const basicAuthorization = (username: string, password: string) =>
  `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
