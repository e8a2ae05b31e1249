import { globSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { build, type Plugin } from 'esbuild';

/** Each node with the nodes that it points to. */
export type Graph = ReadonlyMap<string, readonly string[]>;

const TYPE_IMPORT = /^(?:import|export) type [^;=']*? from (?=')/gm;
const ADDRESS_CHECKS = /^import \{(?: isIP(?:v[46])?,?)+ \} from 'node:net';/gm;

const plainImports: Plugin = {
  name: 'plain-imports',
  setup(parser) {
    parser.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      loader: 'ts',
      contents: readFileSync(path, 'utf8')
        // A type ties two files together as a value does, but the parser would drop its import.
        .replace(TYPE_IMPORT, 'import ')
        // These live in node:net, but only look at text.
        .replace(ADDRESS_CHECKS, ''),
    }));
    parser.onResolve({ filter: /./ }, ({ kind }) => (kind === 'entry-point' ? undefined : { external: true }));
  },
};

/** What each source file imports: other files by their path from the root, and packages by name. */
export async function readImports(root: string): Promise<Graph> {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: globSync('{src,interpolator,invocation,images,scripts}/**/*.ts', { cwd: root }).sort(),
    bundle: true,
    write: false,
    metafile: true,
    format: 'esm',
    outdir: join(root, 'dist'),
    tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
    plugins: [plainImports],
    logLevel: 'silent',
  });
  return new Map(
    Object.entries(metafile.inputs).map(([file, { imports }]) => [
      file,
      [...new Set(imports.map(({ path }) => (path.startsWith('.') ? posix.join(posix.dirname(file), path) : path)))],
    ]),
  );
}

/** The shortest way from a node to one that is wanted, with both ends. */
export function findPath(graph: Graph, start: string, wanted: (node: string) => boolean): string[] | undefined {
  const paths = new Map([[start, [start]]]);
  for (const [node, path] of paths) {
    for (const next of graph.get(node) ?? []) {
      if (wanted(next)) return [...path, next];
      if (!paths.has(next)) paths.set(next, [...path, next]);
    }
  }
  return undefined;
}

/** Enough cycles to name every node that is on one. */
export function findCycles(graph: Graph): string[][] {
  const cycles: string[][] = [];
  for (const start of graph.keys()) {
    const cycle = !cycles.flat().includes(start) && findPath(graph, start, (node) => node === start);
    if (cycle) cycles.push(cycle);
  }
  return cycles;
}
