import { BlockList, isIP } from 'node:net';
import { isLoopback } from '../../base/text/loopback.ts';
import { destinationOf, type HostPort } from './proxy.ts';

/** The proxy that `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY` choose for a URL, by the rules that Docker has from Go. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv): string | undefined {
  const variable = (name: string) => env[name] || env[name.toLowerCase()] || '';
  const proxy = variable(url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY');
  if (!proxy || isLoopback(url.hostname)) return undefined;
  const exceptions =
    variable('NO_PROXY')
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (exceptions.some((pattern) => covers(pattern, destinationOf(url)))) return undefined;
  return proxy.includes('://') ? proxy.replace(/^socks5h:/, 'socks5:') : `http://${proxy}`;
}

function covers(pattern: string, to: HostPort): boolean {
  if (pattern === '*') return true;
  const [address = '', bits] = pattern.split('/');
  if (isIP(address)) return inRange(to.host, address, bits);
  const [, name = '', port] = /^\[?(.*?)\]?(?::(\d+))?$/.exec(pattern) ?? [];
  if (port && Number(port) !== to.port) return false;
  if (isIP(name)) return inRange(to.host, name);
  return /^\*?\./.test(name) ? to.host.endsWith(name.replace('*', '')) : `.${to.host}`.endsWith(`.${name}`);
}

function inRange(host: string, address: string, bits?: string): boolean {
  const [family, width] = isIP(address) === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  if (isIP(host) !== isIP(address) || (bits !== undefined && !(/^\d+$/.test(bits) && Number(bits) <= width)))
    return false;
  const range = new BlockList();
  range.addSubnet(address, Number(bits ?? width), family);
  return range.check(host, family);
}
