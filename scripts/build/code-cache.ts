import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { StowageError } from '../../src/errors.ts';
import { REHEARSALS, SAMPLES } from './rehearsals.ts';

const wrap = (script: string) => `(function(require,module,exports,__filename,__dirname){${script}\n})`;

/** An executable's main script. If V8 refuses the cache, it compiles the source as usual. */
export const LOADER = `const { getRawAsset } = require('node:sea');
const source = Buffer.from(getRawAsset('source')).toString();
const cachedData = new Uint8Array(getRawAsset('cache'));
new (require('node:vm').Script)(source, { filename: 'stowage', cachedData }).runInThisContext()(require, module, exports, __filename, __dirname);`;

/** Runs the script as if it lay among the samples, and adds the functions that it called to the cache. */
const RECORDER = `const fs = require('node:fs');
const [source, cache] = ['source', 'cache'].map((name) => require('node:path').join(__dirname, name));
const cachedData = fs.existsSync(cache) ? fs.readFileSync(cache) : undefined;
const script = new (require('node:vm').Script)(fs.readFileSync(source, 'utf8'), { filename: 'stowage', cachedData });
process.on('exit', () => fs.writeFileSync(cache, script.createCachedData()));
script.runInThisContext()(require, module, exports, __filename, process.cwd());`;

/**
 * Node's own cache holds only a script's top level, and leaves every module and function to be compiled at each start.
 * This one is taken after sample runs. Returns the assets that `LOADER` reads.
 */
export async function warmAssets(name: string, script: string, node: string, folder: string) {
  const assets = { source: join(folder, 'source'), cache: join(folder, 'cache') };
  const [recorder, cwd] = [join(folder, 'recorder.cjs'), join(folder, 'samples')];
  await writeFile(assets.source, wrap(script));
  await writeFile(recorder, RECORDER);
  for (const [file, text] of SAMPLES) {
    await mkdir(dirname(join(cwd, file)), { recursive: true });
    await writeFile(join(cwd, file), text);
  }
  // No run sees the user's settings or engine, so those that deploy end when they find no socket.
  const env = { HOME: cwd, DOCKER_CONFIG: cwd, DOCKER_HOST: `unix://${join(cwd, 'none')}` };
  for (const { args = [], input } of REHEARSALS.get(name) ?? [{}]) {
    const run = execa(node, [recorder, ...args], { cwd, env, extendEnv: false, reject: false });
    // The pipe stays open, since its end tells the run tool to stop.
    if (input) run.stdin.write(input);
    await run;
  }
  if (!existsSync(assets.cache)) throw new StowageError(`${name} does not start, so it has no code cache`);
  return assets;
}
