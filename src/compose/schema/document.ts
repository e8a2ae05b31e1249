import { type Codec, shortFor } from './codec.ts';
import { dictionary, list, oneOrMore } from './collections.ts';
import type { ValueNode } from './cursor.ts';
import { freeForm } from './free-form.ts';
import { kubernetesProject } from './kubernetes.ts';
import { object } from './object.ts';
import { config, languageModel, network, secret, volume } from './resources.ts';
import { path, scalar, text } from './scalars.ts';
import { service, serviceDefinition } from './service.ts';

/** A top-level section. */
function section<T>(definition: Codec<T>): Codec<ReadonlyMap<string, T>> {
  const entries = dictionary(definition);
  return {
    ...entries,
    read(node, at) {
      for (const [name, { keyPlace }] of node.kind === 'map' ? node.entries : []) {
        if (/^[\w.-]+$/.test(name)) continue;
        const hint = name.includes('$')
          ? 'Variables work in values, not in keys.'
          : 'Use letters, digits, ".", "_" and "-".';
        at.fail({ place: keyPlace }, `has an invalid name ${JSON.stringify(name)}`, hint);
      }
      return entries.read(node, at);
    },
  };
}

const version = scalar('2.x or 3.x, or be left out', (value) => (/^[23](\.\d+)?$/.test(value) ? value : undefined));
const services = section(service);

const fields = {
  version,
  name: text,
  services: { ...services, write: (all) => services.write(all) ?? {} } satisfies typeof services,
  networks: section(network),
  volumes: section(volume),
  secrets: section(secret),
  configs: section(config),
  models: section(languageModel),
  'x-kubernetes': kubernetesProject,
};

export const document = object(fields);

/** Each file lists the mounts of its own that `init` left out. */
const notPacked: typeof freeForm = { ...freeForm, merge: (base, own) => [base, own].flat() };

/** What files that are merged have come to so far. */
export const layer = object({ ...fields, services: section(serviceDefinition), 'x-not-packed': notPacked });

const unread: Codec<ValueNode> = { read: (node) => node, write: () => undefined };

export const include = shortFor(
  'path',
  object({ path: oneOrMore(path), env_file: oneOrMore(path), project_directory: path }, ['path']),
);

/** A file as it is written. Its services are left unread, since not all of them may be enabled. */
export const documentDefinition = object({ ...fields, services: section(unread), include: list(include) });
