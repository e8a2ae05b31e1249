import { formatProblem, type Problem, throwProblems } from '../base/errors.ts';
import { parseYaml } from '../base/yaml/parse.ts';
import { assemble } from './files/assemble.ts';
import { openMain } from './files/file.ts';
import type { Project } from './model.ts';
import type { ComposeSource, LoadOptions } from './options.ts';
import { dropAbsentDependencies, payForMounts, undeclaredNames } from './references.ts';
import { mistypedTemplates } from './swarm-templates.ts';
import { hasBraces, unmaskBraces, withMaskedBraces } from './variables/braces.ts';
import { holdsWords, unlessRefused, writtenBy } from './written.ts';

export type { LoadOptions, ReadFile, Variable, VariableValue } from './options.ts';

/** Reads a Compose file into the model. Throws one error that holds every problem found. */
export function loadCompose(source: ComposeSource, options: LoadOptions): Project {
  // An env file or a base service that several services share would warn once for each.
  const warned = new Set<string>();
  const warn = (warning: Problem) => {
    const line = formatProblem(warning);
    if (!warned.has(line)) options.warn(warning);
    warned.add(line);
  };
  const used = new Set<string>();
  const variable = (name: string) => {
    used.add(name);
    return options.variable(name);
  };
  const { main, whole, disabled } = read(source, { ...options, variable, warn });
  const gotBraces =
    source.maskedText !== undefined || [...used].some((name) => hasBraces(options.variable(name)?.value ?? ''));

  const project: Project = {
    networks: new Map(),
    volumes: new Map(),
    secrets: new Map(),
    configs: new Map(),
    models: new Map(),
    ...whole,
    placeOf: (path) => main.findings.placeOf(path, whole),
    asWritten: gotBraces ? writtenBy(() => readMasked(source, options)) : (_, text) => text,
    ...(used.size > 0 && { withoutParameters: () => readBlanked(source, options) }),
  };
  payForMounts(project, main.budget);
  for (const problem of undeclaredNames(project, main.budget)) main.findings.report(problem);
  throwProblems(main.findings.problems);
  main.findings.warnings.forEach(warn);
  for (const warning of [...idleHealthchecks(project), ...mistypedTemplates(project)]) warn(warning);
  return dropAbsentDependencies(project, disabled, warn, main.budget);
}

function read(source: ComposeSource, options: LoadOptions) {
  const { variable, variableNames, isOptional, onSubstitution, isBlanked, warn } = options;
  const main = openMain(
    source,
    { variable, variableNames, isOptional, onSubstitution, isBlanked, warn },
    options.readFile,
  );
  const overlays = (options.overlays ?? []).map((overlay) => ({ ...main, tree: parseYaml(overlay) }));
  // Projects ship an override file with nothing but comments, for their users to fill.
  const filled = overlays.filter(({ tree }) => tree.kind !== 'null');
  return { main, ...assemble([main, ...filled], options) };
}

const readMasked = (source: ComposeSource, options: LoadOptions) =>
  read(
    { ...source, text: source.maskedText ?? source.text },
    {
      ...options,
      variable: withMaskedBraces(options),
      readFile: (path) => options.readFile(unmaskBraces(path)),
      onSubstitution: undefined,
      warn: () => {},
    },
  ).whole;

const readBlanked = (source: ComposeSource, options: LoadOptions) =>
  unlessRefused(
    () => read(source, { ...options, isBlanked: holdsWords, onSubstitution: undefined, warn: () => {} }).whole,
  ) ?? {};

/** Docker takes such a test without a word, and never runs it. */
function idleHealthchecks({ services, placeOf }: Project): Problem[] {
  return [...services]
    .filter(([, { healthcheck }]) => !['CMD', 'CMD-SHELL', 'NONE', undefined].includes(healthcheck?.test?.[0]))
    .map(([name]) => ({
      message: `services.${name}.healthcheck.test does not start with CMD or CMD-SHELL, so it will not run`,
      place: placeOf(['services', name, 'healthcheck', 'test']),
    }));
}
