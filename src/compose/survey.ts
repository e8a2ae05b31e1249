import { parseYaml } from '../base/yaml/parse.ts';
import type { SourceText, YamlNode } from '../base/yaml/tree.ts';
import { type Observer, readDefinition, type ServiceDefinition } from './files/extends.ts';
import { type ComposeFile, childOf, cursorIn, openMain, readTopLevel } from './files/file.ts';
import { openInclude } from './files/includes.ts';
import type { Project } from './model.ts';
import type { LoadOptions } from './options.ts';
import { EMPTY_SCOPE } from './variables/substitute.ts';

export const SECTIONS = ['networks', 'volumes', 'configs', 'secrets'] as const;
export type Section = (typeof SECTIONS)[number];

/** What a `Project` no longer tells: every service that is written, whether it is on or off. */
export interface Survey extends Pick<Project, 'placeOf'> {
  readonly services: readonly ServiceDefinition[];
  /** The sections in which a variable says what some service uses, so that other values may use anything. */
  readonly chosenByVariables: ReadonlySet<Section>;
}

/** It validates nothing, and leaves out what it cannot read. */
export function surveyCompose(source: SourceText, options: Omit<LoadOptions, 'warn'>): Survey {
  const { variable, variableNames, isOptional, readFile, overlays = [] } = options;
  const services: ServiceDefinition[] = [];
  const chosenByVariables = new Set<Section>();
  const visited = new Set<string>();

  const observe: Observer = (_file, node) => {
    for (const section of SECTIONS) if (namesByVariable(childOf(node, section))) chosenByVariables.add(section);
  };

  function visit(file: ComposeFile): void {
    const { services: written = [], include = [] } = readTopLevel(file) ?? {};
    for (const [name] of written) services.push(readDefinition(file, name, observe) ?? {});
    for (const included of include.flatMap((entry) => openInclude(file, entry, cursorIn(file, 'include')))) {
      const key = `${included.folder}\0${included.path}`;
      if (visited.has(key)) continue;
      visited.add(key);
      visit(included);
    }
  }

  const main = openMain(source, { ...EMPTY_SCOPE, variable, variableNames, isOptional }, readFile);
  for (const file of [main, ...overlays.map((overlay) => ({ ...main, tree: parseYaml(overlay) }))]) visit(file);
  return { services, chosenByVariables, placeOf: (path) => main.findings.placeOf(path) };
}

/** In the short syntax a name ends at the first colon, and no path is a name. */
function namesByVariable(node: YamlNode | undefined): boolean {
  if (node?.kind === 'list') return node.items.some(namesByVariable);
  if (node?.kind === 'map') return namesByVariable(childOf(node, 'source'));
  return node?.kind === 'scalar' && /^(?![./~])[^:]*\$/.test(node.text);
}
