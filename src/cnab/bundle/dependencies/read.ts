import * as v from 'valibot';
import { StowageError } from '../../../base/errors.ts';
import { checkShape } from '../../../base/json/read.ts';
import { mapValues, own } from '../../../base/json/value.ts';
import { parseYaml } from '../../../base/yaml/parse.ts';
import { memberOf, type YamlNode } from '../../../base/yaml/tree.ts';
import type { Bundle } from '../bundle.ts';
import { EXTENSIONS, mayHaveDependencies } from '../extensions.ts';
import { porterManifest } from '../porter.ts';
import { parsePorterTemplate, type Template, templateSchema } from './template.ts';
import type { VersionRule } from './versions.ts';

/** By dependency, the values that a package gives it. CNAB's extension has no place for them. */
export const DEPENDENCY_PARAMETERS = 'io.stowage.dependency-parameters';

type Templates = Readonly<Record<string, Template>>;

export interface Dependency extends VersionRule {
  /** What the bundle calls it. */
  readonly name: string;
  /** A repository, or a whole reference. */
  readonly bundle: string;
  readonly parameters: Templates;
  readonly credentials: Templates;
  /** It asks to share an installation with other bundles. */
  readonly isShared?: boolean;
}

const named = <Schema extends v.GenericSchema>(schema: Schema) => v.nullish(v.record(v.string(), schema));
const texts = v.nullish(v.array(v.string()));

const customSchema = v.object({
  [EXTENSIONS.dependencies]: v.nullish(
    v.object({
      sequence: texts,
      requires: named(
        v.object({
          bundle: v.string(),
          version: v.nullish(v.object({ ranges: texts, prereleases: v.nullish(v.boolean()) })),
        }),
      ),
    }),
  ),
  [EXTENSIONS.dependenciesV2]: v.nullish(
    v.object({
      requires: named(
        v.object({
          bundle: v.nullish(v.string()),
          version: v.nullish(v.string()),
          sharing: v.nullish(v.object({ mode: v.nullish(v.boolean()) })),
          parameters: named(v.string()),
          credentials: named(v.string()),
        }),
      ),
    }),
  ),
  [DEPENDENCY_PARAMETERS]: named(v.record(v.string(), templateSchema)),
});

/** What a bundle declares, in the order of its `sequence`, and then by name. */
export function declaredDependencies(bundle: Bundle): Dependency[] {
  if (!mayHaveDependencies(bundle)) return [];
  const { custom } = checkShape(bundle, v.object({ custom: customSchema }), `bundle "${bundle.name}"`);
  const { [EXTENSIONS.dependencies]: first, [EXTENSIONS.dependenciesV2]: second } = custom;
  const manifest = first ? manifestEntries(bundle) : [];
  const all: Record<string, Dependency> = {
    ...mapValues(first?.requires, (entry, name) => ({
      name,
      bundle: entry.bundle,
      ranges: entry.version?.ranges ?? [],
      prereleases: entry.version?.prereleases === true,
      parameters: own(custom[DEPENDENCY_PARAMETERS], name) ?? manifestParameters(manifest, name),
      credentials: {},
    })),
    ...mapValues(second?.requires, (entry, name) => ({
      name,
      bundle: entry.bundle ?? '',
      ranges: entry.version ? [entry.version] : [],
      prereleases: false,
      parameters: mapValues(entry.parameters, parsePorterTemplate),
      credentials: mapValues(entry.credentials, parsePorterTemplate),
      isShared: entry.sharing?.mode === true,
    })),
  };
  return [...new Set([...(first?.sequence ?? []), ...Object.keys(all).sort()])].map((name) => {
    const dependency = own(all, name);
    if (dependency) return dependency;
    throw new StowageError(`bundle "${bundle.name}" has "${name}" in its sequence, but not among its dependencies`, {
      code: 'invalid-file',
    });
  });
}

/** Porter's first version keeps a dependency's parameters only in its manifest. */
function manifestEntries(bundle: Bundle): readonly YamlNode[] {
  const text = porterManifest(bundle);
  if (!text) return [];
  const section = memberOf(parseYaml({ file: `the porter.yaml in bundle "${bundle.name}"`, text }), 'dependencies');
  const list = memberOf(section, 'requires') ?? section;
  return list?.kind === 'list' ? list.items : [];
}

function manifestParameters(entries: readonly YamlNode[], name: string): Templates {
  const textOf = (node?: YamlNode) => (node?.kind === 'scalar' ? node.text : '');
  const entry = entries.find((each) => textOf(memberOf(each, 'name')) === name);
  const parameters = memberOf(entry, 'parameters');
  if (parameters?.kind !== 'map') return {};
  return mapValues(Object.fromEntries(parameters.entries), ({ value }) => parsePorterTemplate(textOf(value)));
}
