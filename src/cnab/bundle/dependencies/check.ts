import { type Problem, StowageError, throwProblems } from '../../../base/errors.ts';
import { own } from '../../../base/json/value.ts';
import { printable } from '../../../base/text/printable.ts';
import { tryParseReference } from '../../../compose/images/reference.ts';
import type { Bundle } from '../bundle.ts';
import { wiredParameters } from '../parameter-sources.ts';
import { type Dependency, declaredDependencies } from './read.ts';
import { FACTS, type Part } from './template.ts';
import { isRange } from './versions.ts';

/** A bundle's dependencies, in the order in which they are installed. Throws if they cannot be honoured. */
export function dependenciesOf(bundle: Bundle): Dependency[] {
  const declared = declaredDependencies(bundle);
  const problems = declared.flatMap((dependency) =>
    [...faultsOf(dependency), ...partsOf(dependency).flatMap((part) => faultOfPart(bundle, declared, part) ?? [])].map(
      ({ message, hint }) => ({
        message: printable(`the dependency "${dependency.name}" of bundle "${bundle.name}" ${message}`),
        hint,
      }),
    ),
  );
  throwProblems(problems, 'invalid-file');
  return inOrder(bundle, declared);
}

/** What is wrong with a dependency by itself, in words that follow its name. */
export function* faultsOf({ name, bundle, ranges, isShared }: Dependency): Iterable<Problem> {
  // It becomes part of an installation's name, of a path and of a tag.
  if (!/^[a-zA-Z0-9]([\w.-]{0,61}[a-zA-Z0-9])?$/.test(name)) {
    yield { message: 'has an invalid name', hint: 'Use up to 63 letters, digits and inner hyphens.' };
  }
  if (!bundle) yield { message: 'names no bundle', hint: 'Give "bundle" as REGISTRY/NAME.' };
  else if (!tryParseReference(bundle)) yield { message: `names "${bundle}", which is not a reference` };
  for (const range of ranges.filter((each) => !isRange(each))) {
    yield {
      message: `has "${range}", which is not a range of versions`,
      hint: 'Write it as 1.2.x, ^1.2 or "1.5 - 3".',
    };
  }
  if (isShared) yield { message: 'is to be shared with other bundles, but here each has its own' };
}

const partsOf = ({ parameters, credentials }: Dependency) =>
  [...Object.values(parameters), ...Object.values(credentials)].flat().filter((part) => typeof part !== 'string');

function faultOfPart(bundle: Bundle, all: readonly Dependency[], part: Exclude<Part, string>): Problem | undefined {
  if (part.kind === 'output') {
    const isKnown = all.some(({ name }) => name === part.dependency);
    return isKnown ? undefined : { message: `uses an output of "${part.dependency}", which is not a dependency` };
  }
  if (part.kind === 'fact') {
    return FACTS.includes(part.name) ? undefined : { message: `uses the unknown variable "${part.name}"` };
  }
  const isKnown = own<unknown>(part.kind === 'parameter' ? bundle.parameters : bundle.credentials, part.name);
  return isKnown ? undefined : { message: `uses the ${part.kind} "${part.name}", which the bundle lacks` };
}

/** One that takes the output of another comes after it. */
function inOrder(bundle: Bundle, declared: readonly Dependency[]): Dependency[] {
  const wired = wiredParameters(bundle);
  const giverOf = (part: Exclude<Part, string>) =>
    part.kind === 'output' ? part.dependency : part.kind === 'parameter' && wired.get(part.name)?.dependency;
  const ordered = new Set<Dependency>();
  const visit = (dependency: Dependency, waiting: readonly string[]): void => {
    if (ordered.has(dependency)) return;
    const chain = [...waiting, dependency.name];
    if (waiting.includes(dependency.name)) {
      const message = `the dependencies of bundle "${bundle.name}" take each other's outputs in a cycle`;
      throw new StowageError(`${message}: ${chain.join(' -> ')}`, { code: 'invalid-file' });
    }
    const givers = partsOf(dependency).map(giverOf);
    for (const giver of declared.filter(({ name }) => givers.includes(name))) visit(giver, chain);
    ordered.add(dependency);
  };
  for (const dependency of declared) visit(dependency, []);
  return [...ordered];
}
