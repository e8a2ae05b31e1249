import { formatProblem, type Problem, throwProblems } from '../base/errors.ts';
import { parseYaml } from '../base/yaml/parse.ts';
import type { SourceText } from '../base/yaml/tree.ts';
import { assemble } from './files/assemble.ts';
import { openMain } from './files/file.ts';
import type { Project } from './model.ts';
import type { LoadOptions } from './options.ts';
import { dropAbsentDependencies, undeclaredNames } from './references.ts';

export type { LoadOptions, ReadFile, Variable, VariableValue } from './options.ts';

/** Reads a Compose file into the model. Throws one error that holds every problem found. */
export function loadCompose(source: SourceText, options: LoadOptions): Project {
  // An env file or a base service that several services share would warn once for each.
  const warned = new Set<string>();
  const warn = (warning: Problem) => {
    const line = formatProblem(warning);
    if (!warned.has(line)) options.warn(warning);
    warned.add(line);
  };
  const { variableNames, onSubstitution } = options;
  const scope = { variable: (name: string) => options.variable(name), variableNames, onSubstitution, warn };
  const main = openMain(source, scope, options.readFile);
  const overlays = (options.overlays ?? []).map((overlay) => ({ ...main, tree: parseYaml(overlay) }));
  const { whole, disabled } = assemble([main, ...overlays], options.profiles ?? []);

  const project: Project = {
    services: new Map(),
    networks: new Map(),
    volumes: new Map(),
    secrets: new Map(),
    configs: new Map(),
    models: new Map(),
    ...whole,
    placeOf: (path) => main.findings.placeOf(path, whole),
  };
  for (const problem of undeclaredNames(project)) main.findings.report(problem);
  throwProblems(main.findings.problems);
  for (const warning of idleHealthchecks(project)) warn(warning);
  return dropAbsentDependencies(project, disabled, warn);
}

/** Docker takes such a test without a word, and never runs it. */
function idleHealthchecks({ services, placeOf }: Project): Problem[] {
  return [...services]
    .filter(([, { healthcheck }]) => !['CMD', 'CMD-SHELL', 'NONE', undefined].includes(healthcheck?.test?.[0]))
    .map(([name]) => ({
      message: `services.${name}.healthcheck.test does not start with CMD or CMD-SHELL, so it will not run`,
      place: placeOf(['services', name, 'healthcheck', 'test']),
    }));
}
