import type { YamlEntry } from '../../base/yaml/tree.ts';
import { clusterSpec } from './cluster-volume.ts';
import { type Codec, refine, shortFor } from './codec.ts';
import { list } from './collections.ts';
import { kubernetesFile, kubernetesVolume } from './kubernetes.ts';
import { object } from './object.ts';
import { boolean, count, fileMode, flag, labels, nonEmptyText, options, path, text, texts } from './scalars.ts';

const oldExternal = object({ name: text });

/** Reads the older `external: {name: x}` as `name: x` with `external: true`. */
function resource<T>(codec: Codec<T>): Codec<T> {
  return {
    ...codec,
    read(node, at) {
      const external = node.kind === 'map' ? node.entries.get('external') : undefined;
      if (node.kind !== 'map' || external?.value.kind !== 'map') return codec.read(node, at);
      const { keyPlace, value } = external;
      const name = oldExternal.read(value, at.child('external'))?.name;
      const own = node.entries.get('name')?.value;
      if (name !== undefined && own?.kind === 'scalar' && own.text !== name) {
        at.fail(own, 'has both name and external.name', 'Keep name, and write "external: true".');
      }
      const entry = (text: string): YamlEntry => ({
        keyPlace,
        value: { kind: 'scalar', text, plain: false, place: keyPlace },
      });
      const entries = new Map(node.entries).set('external', entry('true'));
      if (name !== undefined) entries.set('name', entry(name));
      return codec.read({ ...node, entries }, at);
    },
  };
}

export const network = resource(
  object({
    name: text,
    driver: text,
    driver_opts: options,
    ipam: object({
      driver: text,
      config: list(object({ subnet: text, ip_range: text, gateway: text, aux_addresses: options })),
      options,
    }),
    external: flag,
    internal: flag,
    attachable: flag,
    enable_ipv4: boolean,
    enable_ipv6: boolean,
    labels,
  }),
);

export const volume = resource(
  object({
    name: text,
    driver: text,
    driver_opts: options,
    external: flag,
    labels,
    'x-cluster-spec': clusterSpec,
    'x-kubernetes': kubernetesVolume,
  }),
);

/** A config or a secret takes its data from exactly one of `sources`, unless it is external. */
function withOneSource<T extends { readonly external?: boolean }>(codec: Codec<T>, sources: readonly string[]) {
  return refine(resource(codec), (value, node, at) => {
    const isSet = (key: string) => node.kind === 'map' && (node.entries.get(key)?.value.kind ?? 'null') !== 'null';
    const given = sources.filter(isSet);
    if (given.length > 1) at.fail(node, `has both ${given.join(' and ')}`, 'Keep one.');
    if (given.length === 0 && !(value.external ?? isSet('external')) && !isSet('driver')) {
      at.fail(node, `needs one of ${sources.join(', ')} or external`);
    }
    return value;
  });
}

const fileObject = { name: text, file: path, environment: nonEmptyText, external: flag, labels };

export const secret = withOneSource(
  object({ ...fileObject, driver: text, driver_opts: options, template_driver: text, 'x-kubernetes': kubernetesFile }),
  ['file', 'environment'],
);

export const config = withOneSource(
  object({ ...fileObject, content: text, template_driver: text, 'x-kubernetes': kubernetesFile }),
  ['file', 'content', 'environment'],
);

export const languageModel = object({ name: text, model: text, context_size: count, runtime_flags: texts }, ['model']);

/** A service's use of a config or a secret. */
export const fileGrant = shortFor(
  'source',
  object({ source: nonEmptyText, target: text, uid: text, gid: text, mode: fileMode }, ['source']),
);

export const fileGrants = list(fileGrant, ({ source, target }) => target ?? source);
