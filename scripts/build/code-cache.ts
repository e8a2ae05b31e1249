import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { StowageError } from '../../src/base/errors.ts';
import { kubeconfigFor, REHEARSALS, SAMPLES, type StandIns } from './rehearsals.ts';
import { withStandInCluster } from './stand-in-cluster.ts';
import { withStandInEngine } from './stand-in-engine.ts';

/**
 * In a short run, V8's helper threads cost more than they save, and so do the collections that grow its young heap
 * step by step. Most other flags of V8 would make it refuse the code caches of Node's own modules.
 */
export const ENGINE_FLAGS = ['--v8-pool-size=1', '--no-parallel-scavenge', '--min-semi-space-size=8'];

/** Writes a script in the form that the loader runs, and returns its path. */
export async function writeSource(file: string, script: string): Promise<string> {
  await writeFile(file, `(function(require,module,exports,__filename,__dirname){${script}\n})`);
  return file;
}

/**
 * An executable's main script. It takes the first cache whose name is made of its arguments, or else the last. The
 * choice changes only the speed: V8 compiles whatever a cache lacks, and all of the source if it refuses the cache.
 * With `--debug` it takes the readable script instead, if there is one. Long names would slow every start by 5%.
 */
export const loaderFor = (
  caches: readonly string[],
  hasReadable: boolean,
) => `const { getRawAsset } = require('node:sea');
const caches = ${JSON.stringify(caches)};
const isReadable = ${hasReadable} && process.argv.some((word) => /^(-D|--debug)(=|$)/.test(word));
const fits = (name) => name.split(' ').every((word) => process.argv.includes(word));
const cache = isReadable ? undefined : caches.find(fits) ?? caches.at(-1);
const source = Buffer.from(getRawAsset(isReadable ? 'readable' : 'source')).toString();
const cachedData = cache && new Uint8Array(getRawAsset(cache));
new (require('node:vm').Script)(source, { filename: 'stowage', cachedData }).runInThisContext()(require, module, exports, __filename, __dirname);`;

/** Runs the script as if it lay among the samples, and adds the functions that it called to the cache. */
const RECORDER = `const fs = require('node:fs');
const { SOURCE, CACHE } = process.env;
const cachedData = fs.existsSync(CACHE) ? fs.readFileSync(CACHE) : undefined;
const script = new (require('node:vm').Script)(fs.readFileSync(SOURCE, 'utf8'), { filename: 'stowage', cachedData });
process.on('exit', () => fs.writeFileSync(CACHE, script.createCachedData()));
script.runInThisContext()(require, module, exports, __filename, process.cwd());`;

const withStandIns = (work: (standIns: StandIns) => Promise<void>) =>
  withStandInEngine((engine) => withStandInCluster((cluster) => work({ engine, cluster })));

/**
 * Node's own cache holds only a script's top level, and leaves every module and function to be compiled at each start.
 * These are taken after sample runs. Reading one takes time too, so a command that needs little has its own.
 * Returns each cache's file, and the runs that failed, whose caches are only less complete.
 */
export async function warmUp(name: string, script: string, node: string, folder: string) {
  const source = await writeSource(join(folder, 'rehearsed'), script);
  const [recorder, cwd] = [join(folder, 'recorder.cjs'), join(folder, 'samples')];
  await writeFile(recorder, RECORDER);
  for (const [file, text] of SAMPLES) {
    await mkdir(dirname(join(cwd, file)), { recursive: true });
    await writeFile(join(cwd, file), text);
  }
  const caches: Record<string, string> = {};
  const failures: string[] = [];
  await withStandIns(async (standIns) => {
    const kubeconfig = join(cwd, 'kubeconfig');
    await writeFile(kubeconfig, kubeconfigFor(standIns));
    // No run sees the user's settings, engine or cluster.
    const settings = { HOME: cwd, DOCKER_CONFIG: cwd, DOCKER_HOST: standIns.engine, KUBECONFIG: kubeconfig };
    for (const { cache = 'any', args = [], input } of REHEARSALS.get(name) ?? [{ args: ['--version'] }]) {
      caches[cache] = join(folder, `${cache}.cache`);
      const env = { ...settings, SOURCE: source, CACHE: caches[cache] };
      const run = execa(node, [...ENGINE_FLAGS, recorder, ...args], { cwd, env, extendEnv: false, reject: false });
      // The pipe stays open, since its end tells the run tool to stop.
      if (input) run.stdin.write(input(standIns));
      const { failed, stderr } = await run;
      if (failed) failures.push(`${args.join(' ')}: ${stderr}`);
    }
  });
  if (!Object.values(caches).every(existsSync))
    throw new StowageError(`${name} does not start, so it has no code cache`);
  return { caches, failures };
}
