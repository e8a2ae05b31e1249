import { type Codec, type Model, withShortSyntax } from './codec.ts';
import { dictionary, list, oneOrMore } from './collections.ts';
import { deviceRequest } from './deploy.ts';
import { object } from './object.ts';
import { count, integer, nonEmptyText, size, text } from './scalars.ts';

export interface HostEntry {
  readonly host: string;
  readonly address: string;
}

const hostEntry = (host: string, address: string): HostEntry => ({
  host,
  address: address.replace(/^\[(.*)\]$/, '$1'),
});

const hostList = list<HostEntry>(
  {
    read(node, at) {
      const [, host, address] = (node.kind === 'scalar' && /^([^:=]+)[:=](.+)$/.exec(node.text)) || [];
      return host && address ? hostEntry(host, address) : at.expected(node, 'text such as "db:192.0.2.1"');
    },
    write: ({ host, address }) => `${host}:${address}`,
  },
  ({ host }) => host,
);

const hostMap = dictionary(oneOrMore(nonEmptyText));

export const extraHosts: Codec<readonly HostEntry[]> = {
  ...hostList,
  read(node, at) {
    if (node.kind !== 'map') return hostList.read(node, at);
    return [...(hostMap.read(node, at) ?? [])]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([host, addresses]) => addresses.map((address) => hostEntry(host, address)));
  },
};

const ulimit = withShortSyntax(object({ soft: integer, hard: integer }, ['soft', 'hard']), (_, node, at) => {
  const limit = integer.read(node, at);
  return limit === undefined ? undefined : { soft: limit, hard: limit };
});

export const ulimits = dictionary<Model<typeof ulimit>>({
  ...ulimit,
  write: (limit) => (limit.soft === limit.hard && Object.keys(limit).length === 2 ? limit.soft : ulimit.write(limit)),
});

const longDevice = object({ source: nonEmptyText, target: text, permissions: text }, ['source']);

/** The short syntax stays text: it may be a path or a CDI name, and `docker stack deploy` takes no other. */
export const devices = list<string | Model<typeof longDevice>>({
  read: (node, at) => (node.kind === 'map' ? longDevice : nonEmptyText).read(node, at),
  write: (device) => (typeof device === 'string' ? device : longDevice.write(device)),
});

export const gpus = withShortSyntax(list(object(deviceRequest)), (value, node, at) =>
  value === 'all' ? [{ count: 'all' as const }] : at.expected(node, 'a list or "all"'),
);

const byteRates = list(object({ path: text, rate: size }));
const operationRates = list(object({ path: text, rate: count }));

export const blkioConfig = object({
  device_read_bps: byteRates,
  device_read_iops: operationRates,
  device_write_bps: byteRates,
  device_write_iops: operationRates,
  weight: count,
  weight_device: list(object({ path: text, weight: count })),
});
