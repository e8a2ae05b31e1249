import { formatPlace, type Warn } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { YamlNode } from '../../base/yaml/tree.ts';
import { tryParseJson } from '../../cnab/action/json-text.ts';
import type { GivenValue } from '../../cnab/action/parameters.ts';
import { withMember } from '../../cnab/action/structured.ts';
import { type Bundle, type Definition, definitionOf, typesOf } from '../../cnab/bundle/bundle.ts';
import { readTextFile } from '../../package/forms/documents.ts';
import { groupsOf } from '../../package/parameters/values.ts';
import type { InputScope } from './scope.ts';
import { assignmentsFor, chooseValues, type ValueOptions } from './values.ts';

type Values = ReadonlyMap<string, GivenValue>;

/** As `chooseValues`, which sees text everywhere, except that objects and arrays keep the types of their members. */
export async function chooseTypedValues(
  bundle: Bundle,
  kept: Values,
  options: ValueOptions,
  warn: Warn,
  scope: InputScope,
) {
  const schemas = structuredParameters(bundle);
  if (schemas.size === 0) return chooseValues(bundle, kept, options, warn, scope);
  const ownerOf = (name: string) => {
    const parameter = [name, ...groupsOf(name)].find((candidate) => own(bundle.parameters, candidate));
    return parameter !== undefined && schemas.has(parameter) ? parameter : undefined;
  };

  // An empty mapping takes whatever a file has for it.
  const open = new Map([...schemas.keys()].map((name) => [name, { value: {} }]));
  const isStructured = (pair: string) => pair.includes('=') && ownerOf(pair.slice(0, pair.indexOf('='))) !== undefined;
  const assignments = assignmentsFor(bundle, options);
  const set = assignments.filter((pair) => !isStructured(pair));
  const chosen = new Map(await chooseValues(bundle, new Map([...kept, ...open]), { ...options, set }, warn, scope));

  const assign = (name: string, node: YamlNode, origin: string) => {
    const owner = ownerOf(name) ?? name;
    const schema = schemas.get(owner) ?? {};
    const keys = name.slice(owner.length).split('.').slice(1);
    const before = keys.length === 0 ? undefined : (chosen.get(owner)?.value ?? schema.default);
    const whole = typeof before === 'string' ? tryParseJson(before) : before;
    const isText = keys.length === 0 && node.kind === 'scalar';
    chosen.set(owner, { value: isText ? node.text : withMember(bundle, whole, keys, node, schema), origin });
  };
  // Text is JSON for the whole value, from a parameter set or a file, and needs no second reading.
  const isSettled = new Set([...schemas.keys()].filter((name) => typeof chosen.get(name)?.value === 'string'));
  for (const name of schemas.keys()) {
    if (isSettled.has(name)) continue;
    const earlier = kept.get(name);
    if (earlier) chosen.set(name, earlier);
    else chosen.delete(name);
  }
  const assignFrom = (node: YamlNode, prefix = '') => {
    for (const [key, { value, keyPlace }] of node.kind === 'map' ? node.entries : []) {
      const owner = ownerOf(prefix + key);
      if (owner === undefined) assignFrom(value, `${prefix}${key}.`);
      else if (!isSettled.has(owner) && value.kind !== 'null') assign(prefix + key, value, formatPlace(keyPlace));
    }
  };
  for (const file of options.parameterFiles ?? []) assignFrom(parseYaml(readTextFile(scope.host.locate(file))));
  for (const pair of assignments.filter(isStructured)) {
    const [name, text] = [pair.slice(0, pair.indexOf('=')), pair.slice(pair.indexOf('=') + 1)];
    assign(name, nodeOfSet(name, text, schemas.has(name)), `--set ${name}`);
  }
  return chosen;
}

/** The parameters that were set just now, as opposed to kept from an earlier action. */
export const namesGiven = (chosen: Values, kept: Values): Set<string> =>
  new Set([...chosen].filter(([name, value]) => value !== kept.get(name)).map(([name]) => name));

/** A package's lists are left out, since to a package every item is text. */
function structuredParameters(bundle: Bundle): Map<string, Definition> {
  return new Map(
    Object.entries(bundle.parameters ?? {})
      .filter(([, { destination }]) => !/^docker_param\d+$/.test(destination.env ?? ''))
      .map(([name, parameter]) => [name, definitionOf(bundle, parameter)] as const)
      .filter(([, schema]) => typesOf(schema).some((type) => type === 'object' || type === 'array')),
  );
}

/** A whole value is JSON, or else YAML such as `[a, b]`. */
function nodeOfSet(name: string, text: string, isWhole: boolean): YamlNode {
  const file = `--set ${name}`;
  const scalar = { kind: 'scalar', text, plain: true, place: { file } } as const;
  if (!isWhole || tryParseJson(text) !== undefined || !/^\s*[[{]/.test(text)) return scalar;
  try {
    return parseYaml({ file, text });
  } catch {
    // The parser's message may quote a secret. The schema refuses the text without doing so.
    return scalar;
  }
}
