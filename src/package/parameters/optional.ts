import { StowageError, throwProblems } from '../../base/errors.ts';
import type { YamlNode } from '../../base/yaml/tree.ts';
import { parseTemplate } from '../../compose/variables/template.ts';
import { textsUnder } from '../metadata.ts';
import { type Defaults, groupsOf, type OptionalParameters } from './values.ts';

export const OPTIONAL_KEY = 'optional-parameters';
export const DERIVED_KEY = 'derived-parameters';

/** The first line of an env file whose values `init` has made parameters of. */
export const NAMES_ONLY_HEADING = '# A name that stands alone takes the value of that parameter.';

/** The parameters that the metadata declares. A default in the parameters document makes one an ordinary parameter. */
export function readOptional(metadata: YamlNode, parameters: Defaults): OptionalParameters {
  const declared = [
    ...textsUnder(metadata, OPTIONAL_KEY).map(({ text, place }) => ({ name: text, place, template: null })),
    ...derivedIn(metadata),
  ].filter(({ name }) => (parameters.get(name) ?? null) === null);
  const names = new Set([...parameters.keys(), ...declared.map(({ name }) => name)]);
  const groups = new Set([...names].flatMap(groupsOf));
  throwProblems(
    declared.flatMap(({ name, place }) => {
      if (name.split('.').includes('') || name.includes('='))
        return { message: 'this is not a valid name for a parameter', place };
      const clashes = groups.has(name) || groupsOf(name).some((group) => names.has(group));
      return clashes ? { message: `"${name}" lies inside another parameter, or holds one`, place } : [];
    }),
  );
  return new Map(declared.map(({ name, template }) => [name, template]));
}

function derivedIn(metadata: YamlNode) {
  const node = metadata.kind === 'map' ? metadata.entries.get(DERIVED_KEY)?.value : undefined;
  if (!node || node.kind === 'null') return [];
  const hint = 'Write each as in "url: http://${host}/".';
  if (node.kind !== 'map') throw new StowageError(`"${DERIVED_KEY}" must be a mapping`, { place: node.place, hint });
  return [...node.entries].map(([name, { keyPlace: place, value }]) => {
    if (value.kind === 'scalar' && parseTemplate(value.text, () => true)) return { name, place, template: value.text };
    throw new StowageError(`the derived parameter "${name}" must be text with well-formed variables`, { place, hint });
  });
}
