import { sizeOf } from '../budget.ts';
import { formatPortSpec, lengthOf, PROTOCOLS, parsePortRange, parsePortSpec, portsIn } from '../syntax/port-spec.ts';
import type { Codec, Extensions, Model } from './codec.ts';
import type { Cursor, ValueNode } from './cursor.ts';
import { kubernetesPort } from './kubernetes.ts';
import { object } from './object.ts';
import { between, oneOf, scalar, text } from './scalars.ts';

/** One port. Ranges are expanded. */
export interface Port extends Extensions {
  readonly name?: string;
  readonly mode: 'ingress' | 'host';
  readonly host_ip?: string;
  readonly target: number;
  /** Unset when the target is to pick one. */
  readonly published?: number;
  readonly protocol: (typeof PROTOCOLS)[number];
  readonly app_protocol?: string;
  readonly 'x-kubernetes'?: Model<typeof kubernetesPort>;
}

const longPort = object(
  {
    name: text,
    mode: oneOf('ingress', 'host'),
    host_ip: text,
    target: between(1, 65535),
    published: scalar('a port or a range of ports from 0 to 65535', parsePortRange, ([port]) => port),
    protocol: oneOf(...PROTOCOLS),
    app_protocol: text,
    'x-kubernetes': kubernetesPort,
  },
  ['target'],
);

function readPorts(node: ValueNode, at: Cursor): Port[] | undefined {
  if (node.kind === 'scalar') {
    const spec = parsePortSpec(node.text, (count) => at.budget.spend('ports', count, at.spender(node)));
    if ('expected' in spec) return at.expected(node, spec.expected);
    return spec.map((port) => ({ mode: 'ingress', ...port }));
  }
  const long = longPort.read(node, at);
  if (!long) return undefined;
  const { published = [0, 0], mode = 'ingress', protocol = 'tcp', ...rest } = long;
  const [count, by] = [lengthOf(published), at.spender(node)];
  at.budget.spend('ports', count, by);
  // Each port of the range repeats the name and the `x-` fields.
  const { target: _, host_ip: __, ...repeated } = rest;
  const { values, characters } = sizeOf(repeated);
  at.budget.spendSize({ values: (values - 1) * (count - 1), characters: characters * (count - 1) }, by);
  return portsIn(published).map((port) => ({ ...rest, mode, protocol, ...(port > 0 && { published: port }) }));
}

const identity = (port: Port) => `${port.mode} ${port.host_ip} ${port.published} ${port.target} ${port.protocol}`;

export const ports: Codec<readonly Port[]> = {
  read(node, at) {
    if (node.kind !== 'list') return at.expectedShape(node, 'a list', 'Start each item with "- ".');
    const all = new Map<string, Port>();
    for (const [index, item] of node.items.entries()) {
      const expanded = readPorts(item, at.child(index)) ?? [];
      for (const port of expanded) all.set(identity(port), at.findings.trace(port, item));
    }
    return [...all.values()];
  },
  write: (all) => (all.length > 0 ? all.map(writePort) : undefined),
  merge: (base, own) => [...new Map([...base, ...own].map((port) => [identity(port), port])).values()],
};

function writePort({ published, ...port }: Port) {
  const { mode, host_ip, target, protocol, ...others } = port;
  // `docker stack deploy` takes a host address only in the short syntax.
  if (host_ip && mode === 'ingress' && Object.keys(others).length === 0) {
    const spec = formatPortSpec({ host_ip, published, target, protocol });
    if (!('expected' in parsePortSpec(spec))) return spec;
  }
  return longPort.write({ ...port, published: published === undefined ? undefined : [published, published] }) ?? null;
}
