import type { Problem } from '../../src/base/errors.ts';
import { findCycles, findPath, type Graph } from './graph.ts';

/** The groups of src/. Each imports only those before it. */
const GROUPS = ['base', 'templating', 'compose', 'clients', 'cnab', 'package', 'actions', 'cli'];
const ENTRY = 'src/index.ts';
const PURE = /^src\/(compose|templating\/gotemplate)(?=\/)/;

/** Packages that only compute. Any other is taken to do I/O. */
const PURE_PACKAGES = /^(node:(buffer|crypto|path|path\/posix|url|util)|ajv|picomatch|valibot|yaml|package\.json)$/;

const chain = (nodes: readonly string[]) => nodes.join(' -> ');

const groupOf = (file: string) => /^src\/([^/]+)\//.exec(file)?.[1] ?? '';

/** The library's entry comes after `actions`, and whatever is outside src/ after all groups. */
function rankOf(file: string): number {
  if (file === ENTRY) return GROUPS.indexOf('actions') + 0.5;
  return file.startsWith('src/') ? GROUPS.indexOf(groupOf(file)) : GROUPS.length;
}

function strays(imports: Graph): Problem[] {
  return [...imports.keys()]
    .filter((file) => rankOf(file) < 0)
    .map((file) => ({
      place: { file },
      message: 'it is in no group',
      hint: `Move it to one of ${GROUPS.join(', ')}.`,
    }));
}

function wrongDirections(imports: Graph): Problem[] {
  const isOwn = (target: string) => /^(src|interpolator|invocation|images|scripts|test)\//.test(target);
  return [...imports].flatMap(([file, targets]) =>
    targets
      .filter((target) => isOwn(target) && rankOf(file) >= 0 && rankOf(target) > rankOf(file))
      .map((target) => ({
        place: { file },
        message: `it must not import ${target}, which comes later`,
        hint: `Move what both need to an earlier group: the order is ${GROUPS.join(', ')}.`,
      })),
  );
}

/** The two entries of one folder at which the paths of two files part. */
function fork(one: string, other: string): [string, string] {
  const [a, b] = [one.split('/'), other.split('/')];
  const depth = a.findIndex((part, index) => part !== b[index]) + 1;
  return [a.slice(0, depth).join('/'), b.slice(0, depth).join('/')];
}

/** Cycles among the entries of any one folder, of which at least one is itself a folder. */
function folderCycles(imports: Graph): Problem[] {
  const entries = new Map<string, string[]>();
  const examples = new Map<string, string>();
  for (const [file, targets] of imports) {
    for (const target of targets.filter((target) => imports.has(target) && target !== file)) {
      const [from, to] = fork(file, target);
      entries.set(from, [...(entries.get(from) ?? []), to]);
      examples.set(chain([from, to]), `${file} imports ${target}`);
    }
  }
  const cycles = findCycles(entries).filter((cycle) => cycle.some((entry) => !imports.has(entry)));
  return cycles.map((cycle) => {
    const steps = cycle.slice(1).map((_, index) => examples.get(chain(cycle.slice(index, index + 2))));
    return { message: `folders import each other: ${chain(cycle)} (${steps.join('; ')})` };
  });
}

function impurities(imports: Graph): Problem[] {
  const doesIo = (target: string) => !imports.has(target) && !PURE_PACKAGES.test(target);
  return [...imports.keys()]
    .filter((file) => PURE.test(file))
    .flatMap((file) => {
      const path = findPath(imports, file, doesIo);
      // Only the last pure file on the way is at fault.
      if (!path || path.slice(1).some((step) => PURE.test(step))) return [];
      const message = `${PURE.exec(file)?.[0]} must do no I/O: ${chain(path)}`;
      return [{ place: { file }, message, hint: 'Let the caller pass in what is read.' }];
    });
}

export function importProblems(imports: Graph): Problem[] {
  const fileCycles = findCycles(imports).map((cycle) => ({ message: `files import each other: ${chain(cycle)}` }));
  return [
    ...strays(imports),
    ...wrongDirections(imports),
    ...fileCycles,
    ...folderCycles(imports),
    ...impurities(imports),
  ];
}
