import { formatPlace, type Problem, StowageError, throwProblems } from '../base/errors.ts';
import { decodeText } from '../base/text/decode.ts';
import { emitYaml, type YamlData } from '../base/yaml/emit.ts';
import { parseYaml } from '../base/yaml/parse.ts';
import type { SourceText, YamlNode } from '../base/yaml/tree.ts';
import { type LoadOptions, loadCompose, type ReadFile } from '../compose/load.ts';
import type { Project } from '../compose/model.ts';
import { variablesIn } from '../compose/variables/uses.ts';

/** Mappings that lose only the keys that are unknown. Any other goes whole, as its keys may need one another. */
const DIVISIBLE = /^(?:|\/[^/]+|\/[^/]+\/[^/]+|\/services\/[^/]+\/(?:deploy|environment|labels))$/;
/** A definition is not valid without one of these, so they stay, with their variables as plain text. */
const ESSENTIAL = /^\/(?:secrets|configs|models)\/[^/]+\/(?:file|environment|content|model)$/;
const EXTERNAL = /^\/(?:secrets|configs)\/[^/]+\/external$/;

const DEFINITION = /^\/(services|networks|volumes|configs|secrets)\/[^/]+$/;

type Keys = Map<string, YamlData>;

/** Changes the keys that are left of a definition in this section, given those that depend on a parameter. */
type Amend = (section: string, left: Keys, unknown: readonly string[]) => Keys;

/** Loads what can be known of a Compose file while the parameters in `unset` have no value. */
export const loadOutline = (source: SourceText, unset: readonly string[], options: LoadOptions): Project =>
  load(source, unset, options);

/** As `loadOutline`, but what is unknown turns out well, so a fault in the result is one that no value mends. */
export const loadFixedPart = (source: SourceText, unset: readonly string[], options: LoadOptions): Project =>
  load(source, unset, options, assumeTheBest);

const assumeTheBest: Amend = (section, left, unknown) => {
  const anyUnknown = (...keys: string[]) => keys.some((key) => unknown.includes(key));
  if (section !== 'services') {
    return anyUnknown('name', 'external', 'file', 'content', 'environment') ? new Map([['external', true]]) : left;
  }
  if (anyUnknown('image', 'extends')) left.set('image', 'some-image');
  return anyUnknown('x-enabled', 'profiles', 'extends') ? left.set('x-enabled', false) : left;
};

function load(source: SourceText, unset: readonly string[], options: LoadOptions, amend?: Amend): Project {
  const unknownPlaces = new Set<string>();
  const isUnset = (name: string) => unset.includes(name);
  const declared = { ...options, variable: (name: string) => (isUnset(name) ? { value: '' } : options.variable(name)) };

  function isUnknown(node: YamlNode): boolean {
    const uses = variablesIn(node, declared).filter(({ name }) => isUnset(name));
    for (const { place } of uses) unknownPlaces.add(formatPlace(place));
    return uses.length > 0;
  }

  function known(node: YamlNode, path: string): YamlData | undefined {
    if (node.kind === 'null') return null;
    if (node.kind === 'list') return node.items.filter((item) => !isUnknown(item)).map(copy);
    if (node.kind === 'map' && DIVISIBLE.test(path)) {
      const entries = [...node.entries].map(([key, { value }]) => [key, known(value, `${path}/${key}`)] as const);
      const left = new Map(entries.filter((entry): entry is [string, YamlData] => entry[1] !== undefined));
      const section = DEFINITION.exec(path)?.[1];
      if (!amend || !section) return left;
      const unknown = [...node.entries].filter(([, { value }]) => isUnknown(value)).map(([key]) => key);
      return amend(section, left, unknown);
    }
    if (!isUnknown(node)) return copy(node);
    if (node.kind === 'scalar' && ESSENTIAL.test(path)) return node.text.split('$').join('$$');
    return EXTERNAL.test(path) ? true : undefined;
  }

  function outline(written: SourceText): string {
    const tree = parseYaml(written);
    // Written out again, it would lose its `!reset` and `!override`.
    return isUnknown(tree) ? emitYaml(known(tree, '') ?? null) : written.text;
  }
  const readFile: ReadFile = (path) => {
    const found = options.readFile(path);
    if (!found || !/\.ya?ml$/.test(path)) return found;
    const { file, bytes } = found;
    return { file, bytes: Buffer.from(outline({ file, text: decodeText(bytes, file) })) };
  };

  try {
    const warn = (warning: Problem) => options.warn(withoutLine(warning));
    const overlays = options.overlays?.map((overlay) => ({ file: overlay.file, text: outline(overlay) }));
    return loadCompose({ file: source.file, text: outline(source) }, { ...options, overlays, readFile, warn });
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
    // The outline's lines are not the author's, so the same mistakes are looked for in the real text.
    throwProblems(problemsIn(source, options).filter(({ place }) => !place || !unknownPlaces.has(formatPlace(place))));
    throw error.reword(withoutLine);
  }
}

function copy(node: YamlNode): YamlData {
  if (node.kind === 'null') return null;
  if (node.kind === 'scalar') return node.text;
  if (node.kind === 'list') return node.items.map(copy);
  return new Map([...node.entries].map(([key, { value }]) => [key, copy(value)]));
}

const withoutLine = (problem: Problem): Problem => ({
  ...problem,
  place: problem.place && { file: problem.place.file },
});

function problemsIn(source: SourceText, options: LoadOptions): readonly Problem[] {
  try {
    loadCompose(source, { ...options, warn: () => {} });
    return [];
  } catch (error) {
    if (error instanceof StowageError) return error.problems;
    throw error;
  }
}
