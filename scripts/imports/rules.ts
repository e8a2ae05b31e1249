import type { Problem } from '../../src/errors.ts';
import { findCycles, findPath, type Graph } from './graph.ts';

const OUTER = /^(src\/cli|interpolator|invocation|images|scripts|test)\//;
const PURE = /^src\/(compose|translate|gotemplate)\//;

/** Packages that only compute. Any other is taken to do I/O. */
const PURE_PACKAGES = /^(node:(buffer|crypto|path|path\/posix|url|util)|ajv|picomatch|valibot|yaml|package\.json)$/;

const chain = (nodes: readonly string[]) => nodes.join(' -> ');

/** A folder of src/, a file directly in src/, or another folder at the top. */
const roomOf = (file: string) => file.split('/', file.startsWith('src/') ? 2 : 1).join('/');

function wrongDirections(imports: Graph): Problem[] {
  return [...imports]
    .filter(([file]) => file.startsWith('src/') && !OUTER.test(file))
    .flatMap(([file, targets]) =>
      targets
        .filter((target) => OUTER.test(target))
        .map((target) => ({
          place: { file },
          message: `the library must not import ${target}`,
          hint: 'Move what both need into the library.',
        })),
    );
}

function folderCycles(imports: Graph): Problem[] {
  const rooms = new Map<string, string[]>();
  const examples = new Map<string, string>();
  for (const [file, targets] of imports) {
    for (const target of targets.filter((target) => imports.has(target) && roomOf(target) !== roomOf(file))) {
      const [from, to] = [roomOf(file), roomOf(target)];
      rooms.set(from, [...(rooms.get(from) ?? []), to]);
      examples.set(chain([from, to]), `${file} imports ${target}`);
    }
  }
  return findCycles(rooms).map((cycle) => {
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
      const message = `${roomOf(file)} must do no I/O: ${chain(path)}`;
      return [{ place: { file }, message, hint: 'Let the caller pass in what is read.' }];
    });
}

export function importProblems(imports: Graph): Problem[] {
  const fileCycles = findCycles(imports).map((cycle) => ({ message: `files import each other: ${chain(cycle)}` }));
  return [...wrongDirections(imports), ...fileCycles, ...folderCycles(imports), ...impurities(imports)];
}
