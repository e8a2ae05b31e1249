import { isUtf8 } from 'node:buffer';
import { formatPlace, type Place, type Problem, StowageError, throwProblems, type Warn } from '../../base/errors.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import { readSource, type SetEntry } from '../../cnab/sets/source.ts';
import type { Variable } from '../../compose/load.ts';
import { readTextFile } from '../forms/documents.ts';
import { readLeaves } from './defaults.ts';
import { type Defaults, groupsOf, isList, type ParameterValue, valueOfNode } from './values.ts';

interface GivenParameters {
  /** Those of parameter sets. */
  readonly entries?: readonly SetEntry[];
  readonly files: readonly string[];
  /** Each is `name=value`. */
  readonly sets: readonly string[];
  /** Takes, as `name=value`, what is for another bundle. */
  readonly others?: { owns(name: string): boolean; take(assignment: string): void };
}

/** One value that the user gave. One with no place comes from `--set`. */
interface Assignment {
  readonly name: string;
  readonly value: ParameterValue;
  readonly place?: Place;
  /** It comes from YAML, where text never stands for a list. */
  readonly structured?: boolean;
}

/** What the user set, by parameter: parameter sets, files in order, then `--set`. Setting an item gives its whole list. */
export function resolveOverrides(known: Defaults, given: GivenParameters, warn: Warn): Map<string, Variable> {
  const overrides = new Map<string, Variable>();
  const problems: Problem[] = [];
  const direct = [...given.files.flatMap((file) => readFile(file, known, warn)), ...given.sets.map(readSet)];
  const entries = (given.entries ?? []).filter((entry) => !direct.some(({ name }) => name === entry.name));
  for (const assignment of [...entries, ...direct]) {
    const { name, place } = assignment;
    const parameter = [name, ...groupsOf(name)].find((candidate) => known.has(candidate));
    if (parameter === undefined && given.others?.owns(name)) {
      const { value } = 'source' in assignment ? readEntry(assignment) : assignment;
      given.others.take(`${name}=${typeof value === 'string' ? value : JSON.stringify(value)}`);
      continue;
    }
    if (parameter === undefined) {
      const hint = hintForUnknown(name, known);
      if (place) warn({ message: `the application has no parameter "${name}", so it is ignored`, place, hint });
      else problems.push({ message: `the application has no parameter "${name}"`, hint });
      continue;
    }
    if ('source' in assignment) for (const warning of assignment.ignored) warn(warning);
    try {
      const current = overrides.get(parameter)?.value ?? known.get(parameter) ?? '';
      const value = assign(current, parameter, 'source' in assignment ? readEntry(assignment) : assignment);
      overrides.set(parameter, { value, origin: place ? formatPlace(place) : `--set ${name}` });
    } catch (error) {
      if (!(error instanceof StowageError)) throw error;
      problems.push(...error.problems);
    }
  }
  throwProblems(problems, 'invalid-value');
  return overrides;
}

function readFile(file: string, known: Defaults, warn: Warn): Assignment[] {
  return readLeaves(parseYaml(readTextFile(file))).flatMap(({ name, node, place }) => {
    if (node.kind !== 'null') return { name, value: valueOfNode(node), place, structured: true };
    if (known.has(name) && known.get(name) !== null) {
      warn({ message: `"${name}" has no value, so it is ignored`, place, hint: 'Write "" for empty text.' });
    }
    return [];
  });
}

function readEntry(entry: SetEntry): Assignment {
  const { name, place } = entry;
  const bytes = readSource(entry);
  if (isUtf8(bytes)) return { name, value: bytes.toString(), place };
  throw new StowageError(`the value of "${name}" is not UTF-8 text`, { code: 'invalid-value', place });
}

function readSet(text: string): Assignment {
  const split = text.indexOf('=');
  // The argument is not echoed, as it may be a secret that lost its name.
  if (split < 1)
    throw new StowageError('--set takes NAME=VALUE', { code: 'invalid-value', hint: 'For empty text, write NAME=.' });
  return { name: text.slice(0, split), value: text.slice(split + 1) };
}

function hintForUnknown(name: string, known: Defaults): string {
  const names = [...known.keys()];
  const member = names.find((candidate) => candidate.startsWith(`${name}.`));
  if (member) return `It is a group: set its members one by one, such as "${member}".`;
  return didYouMean(name, names) ?? 'Run "docker-app inspect" to list those that it has.';
}

/** Gives `current`, which is named `at`, with the assigned value in place of itself or of one of its members. */
function assign(current: ParameterValue | undefined, at: string, assignment: Assignment): ParameterValue {
  const { name, value, place, structured } = assignment;
  const refuse = (message: string, hint?: string) => new StowageError(message, { place, hint });
  if (at === name) {
    if (typeof current === 'string' && typeof value !== 'string') {
      throw refuse(`"${name}" takes text, not a list`, 'Put quotes around the value.');
    }
    if (!isList(current) || isList(value)) return value;
    const list = !structured && typeof value === 'string' ? parseList(value) : undefined;
    if (list) return list;
    throw refuse(`"${name}" takes a list`, `Write it as [a, b], or set one item, such as "${name}.0".`);
  }
  if (typeof current === 'string') throw refuse(`cannot set "${name}", as "${at}" takes text`);

  const [key = ''] = name.slice(at.length + 1).split('.');
  if (!isList(current)) {
    const member = current && Object.hasOwn(current, key) ? current[key] : undefined;
    return { ...current, [key]: assign(member, `${at}.${key}`, assignment) };
  }
  const index = /^(?:0|[1-9]\d*)$/.test(key) ? Number(key) : Number.POSITIVE_INFINITY;
  if (index > current.length) {
    const hint = `Items count from 0, and "${at}.${current.length}" adds one.`;
    throw refuse(`cannot set "${name}", as "${at}" is a list of ${current.length}`, hint);
  }
  return current.toSpliced(index, 1, assign(current[index], `${at}.${key}`, assignment));
}

function parseList(text: string): ParameterValue | undefined {
  try {
    const node = parseYaml({ file: '--set', text });
    return node.kind === 'list' ? valueOfNode(node) : undefined;
  } catch {
    return undefined;
  }
}
