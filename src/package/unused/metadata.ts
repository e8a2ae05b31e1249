import type { Problem } from '../../base/errors.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { YamlNode } from '../../base/yaml/tree.ts';
import { isExtension } from '../../compose/schema/codec.ts';
import { BUILT_KEY } from '../built-images.ts';
import { DEPENDENCIES_KEY } from '../dependencies.ts';
import { MADE_FROM_KEY } from '../made-from.ts';
import { PROFILES_KEY } from '../metadata.ts';
import { OVERRIDES_KEY } from '../override-files.ts';
import { DERIVED_KEY, OPTIONAL_KEY } from '../parameters/optional.ts';
import type { Evidence } from './evidence.ts';
import { isNamed } from './variables.ts';

/** The keys that are read, each with those of its items if it is a list of mappings. */
interface Keys {
  readonly [key: string]: Keys | null;
}

const PARENT: Keys = { name: null, version: null, namespace: null, maintainers: { name: null, email: null } };
export const METADATA: Keys = {
  ...PARENT,
  description: null,
  parents: PARENT,
  'sensitive-parameters': null,
  [OPTIONAL_KEY]: null,
  [DERIVED_KEY]: null,
  [OVERRIDES_KEY]: null,
  [PROFILES_KEY]: null,
  [MADE_FROM_KEY]: null,
  [BUILT_KEY]: null,
  [DEPENDENCIES_KEY]: null,
};

/** The keys of the metadata that neither Stowage nor the Compose file reads. */
export function unusedMetadata(evidence: Evidence): Problem[] {
  const named = isNamed(evidence);

  function unknownIn(node: YamlNode, known: Keys, prefix: string): Problem[] {
    return [...(node.kind === 'map' ? node.entries : [])].flatMap(([key, { keyPlace: place, value }]) => {
      const name = prefix + key;
      if (Object.hasOwn(known, key)) {
        const inner = known[key];
        if (!inner || value.kind !== 'list') return [];
        return value.items.flatMap((item, index) => unknownIn(item, inner, `${name}.${index}.`));
      }
      if (isExtension(key) || named(`app.${name}`)) return [];
      const hint =
        didYouMean(key, Object.keys(known)) ?? `Use it as \${app.${name}}, or call it "x-${key}" if it is a note.`;
      return { message: `the metadata has the unknown key "${name}", which is ignored`, place, hint };
    });
  }
  const { documents, dependencies } = evidence.app;
  const { [DEPENDENCIES_KEY]: _, ...others } = METADATA;
  return unknownIn(parseYaml(documents.metadata), dependencies?.length ? METADATA : others, '');
}
