import { isDeepStrictEqual } from 'node:util';
import { rebase } from '../paths.ts';
import { PROPAGATIONS, parseVolumeSpec } from '../syntax/volume-spec.ts';
import { type Codec, type Model, refine, withShortSyntax } from './codec.ts';
import { object } from './object.ts';
import { boolean, fileMode, flag, labels, nonEmptyText, oneOf, sizeAsNumber, text } from './scalars.ts';

const longMount = object(
  {
    type: oneOf('bind', 'volume', 'tmpfs', 'cluster', 'npipe', 'image'),
    source: text,
    target: nonEmptyText,
    read_only: flag,
    consistency: text,
    bind: object({
      propagation: oneOf(...PROPAGATIONS),
      create_host_path: boolean,
      recursive: oneOf('enabled', 'disabled', 'writable', 'readonly'),
      selinux: oneOf('z', 'Z'),
    }),
    volume: object({ labels, nocopy: flag, subpath: text }),
    image: object({ subpath: text }),
    tmpfs: object({ size: sizeAsNumber, mode: fileMode }),
  },
  ['type', 'target'],
);

type Mount = Model<typeof longMount>;

const anyMount = withShortSyntax(longMount, (spec, node, at) => {
  const parsed = parseVolumeSpec(spec);
  return 'expected' in parsed ? at.expected(node, parsed.expected) : { ...parsed };
});

/** These are written out in the long syntax, where `docker stack deploy` would refuse `create_host_path`. */
const shortBinds = new WeakSet<Mount>();

/** Whether a bind's source is created if it is missing. Compose does so for the short syntax, and where `bind` is set. */
export const createsSource = (bind: Mount): boolean =>
  bind.bind?.create_host_path ?? (shortBinds.has(bind) || bind.bind !== undefined);

export const mount: Codec<Mount> = {
  ...refine(anyMount, (value, node, at) => {
    if (value.type !== 'bind') return value;
    if (!value.source) return at.fail(node, 'is a bind mount, so it needs a source');
    const rebased = { ...value, source: rebase(at.folder, value.source) };
    if (node.kind !== 'map') shortBinds.add(rebased);
    return rebased;
  }),
  write: (value) => labelledSpec(value) ?? longMount.write(value),
};

/** `docker stack deploy` takes an SELinux label only in the short syntax. */
function labelledSpec(value: Mount): string | undefined {
  const { source, target, read_only, consistency, bind, volume } = value;
  if (!bind?.selinux) return undefined;
  const options = [read_only && 'ro', consistency, bind.propagation, bind.selinux, volume?.nocopy && 'nocopy'];
  const spec = `${source}:${target}:${options.filter(Boolean).join(',')}`;
  return isDeepStrictEqual(parseVolumeSpec(spec), value) ? spec : undefined;
}
