import { isDeepStrictEqual } from 'node:util';
import type { Problem } from '../../base/errors.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import { readLeaves } from '../parameters/defaults.ts';
import { isList, type ParameterValue, valueOfNode } from '../parameters/values.ts';
import type { Evidence } from './evidence.ts';
import { isNamed, reachesProject } from './variables.ts';

/** Parameters that nothing names, defaults that the metadata outranks, and values that reach no service that is on. */
export function unusedParameters(evidence: Evidence): Problem[] {
  const { app, overrides, isOutline } = evidence;
  const [named, reaches] = [isNamed(evidence), reachesProject(evidence)];
  const unused = new Set([...app.parameters.keys()].filter((name) => !named(name)));
  const unreached = [...overrides]
    .filter(([name]) => !isOutline && !unused.has(name))
    .flatMap(([name, { value }]) => changedNames(name, app.parameters.get(name), value))
    .filter((name) => !reaches(name));
  return [
    ...inDefaults(evidence, unused),
    ...unreached.map((name) => ({
      message: `the value given for "${name}" has no effect, as nothing that is enabled uses it`,
      hint: 'Check --profile and "x-enabled", or leave the value out.',
    })),
  ];
}

/** An installer is given every parameter, so only a value that differs from its default counts as the user's choice. */
function changedNames(name: string, usual: ParameterValue | null | undefined, value: ParameterValue): string[] {
  // One with no default must be given, whether or not it is needed.
  if (usual === null || isDeepStrictEqual(usual, value)) return [];
  if (!isList(usual) || !isList(value) || usual.length !== value.length) return [name];
  return value.flatMap((item, index) => (isDeepStrictEqual(item, usual[index]) ? [] : `${name}.${index}`));
}

function inDefaults({ app }: Evidence, unused: ReadonlySet<string>): Problem[] {
  const outranked = new Set([...app.metadataValues.keys()].filter((name) => app.parameters.has(name)));
  if (unused.size === 0 && outranked.size === 0) return [];
  return readLeaves(parseYaml(app.documents.parameters)).flatMap(({ name, node, place }) => {
    if (unused.has(name)) {
      const hint = `Write \${${name}} in the Compose file, or remove it.`;
      return { message: `the parameter "${name}" is never used`, place, hint };
    }
    const isOutranked =
      outranked.has(name) && node.kind !== 'null' && !isDeepStrictEqual(valueOfNode(node), app.parameters.get(name));
    return isOutranked ? { message: `the default of "${name}" is ignored, as the metadata gives it`, place } : [];
  });
}
