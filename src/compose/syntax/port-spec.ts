import { isIP } from 'node:net';

export const PROTOCOLS = ['tcp', 'udp', 'sctp'] as const;

interface PortSpec {
  readonly host_ip?: string;
  readonly published?: number;
  readonly target: number;
  readonly protocol: (typeof PROTOCOLS)[number];
}

export type PortRange = readonly [first: number, last: number];

export const lengthOf = ([first, last]: PortRange): number => last - first + 1;

export const portsIn = (range: PortRange): number[] =>
  Array.from({ length: lengthOf(range) }, (_, offset) => range[0] + offset);

/** `80` or `8000-8010`. An empty text is port 0, which stands for any. */
export function parsePortRange(text: string): PortRange | undefined {
  const match = /^(\d+)(?:-(\d+))?$/.exec(text || '0');
  if (!match) return undefined;
  const [first, last] = [Number(match[1]), Number(match[2] ?? match[1])];
  if (first > last || last > 65535) return undefined;
  return [first, last];
}

/**
 * Reads `[[address:]published:]target[/protocol]`, giving one entry for each port of a range. `onCount` hears how many
 * before they are made.
 */
export function parsePortSpec(text: string, onCount?: (count: number) => void): PortSpec[] | { expected: string } {
  const match = /^(?:(?:([^/]*):)?([\d-]*):)?([\d-]+)(?:\/(\w*))?$/.exec(text);
  if (!match) return { expected: 'a port such as "80", "8080:80" or "127.0.0.1:8080:80/udp"' };
  const [, address = '', outer = '', inner = '', protocolName] = match;

  const host_ip = address.replace(/^\[(.*)\]$/, '$1');
  if (host_ip && !isIP(host_ip)) return { expected: 'a port whose host address is an IP address' };
  const protocol = PROTOCOLS.find((name) => name === (protocolName || 'tcp').toLowerCase());
  if (!protocol) return { expected: `a port whose protocol is one of ${PROTOCOLS.join(', ')}` };
  const [published, targets] = [parsePortRange(outer), parsePortRange(inner)];
  if (!published || !targets || targets[0] === 0) return { expected: 'a port or a rising range from 1 to 65535' };
  if (outer && lengthOf(targets) > 1 && lengthOf(published) !== lengthOf(targets)) {
    return { expected: 'two port ranges of the same length' };
  }

  const port = (target: number, publishedPort = 0): PortSpec => ({
    ...(host_ip && { host_ip }),
    target,
    ...(publishedPort > 0 && { published: publishedPort }),
    protocol,
  });
  onCount?.(Math.max(lengthOf(published), lengthOf(targets)));
  if (lengthOf(targets) === 1) return portsIn(published).map((each) => port(targets[0], each));
  return portsIn(targets).map((target, index) => port(target, outer ? published[0] + index : 0));
}

export function formatPortSpec({ host_ip, published, target, protocol }: PortSpec & { host_ip: string }): string {
  return `${host_ip.includes(':') ? `[${host_ip}]` : host_ip}:${published ?? ''}:${target}/${protocol}`;
}
