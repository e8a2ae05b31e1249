import { createHash } from 'node:crypto';
import { chmod, mkdir, readFile, rename, stat, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { StowageError } from '../../src/base/errors.ts';
import { CACHE, EXECUTABLES, ROOT, withWorkFolder } from '../project.ts';
import { bundle } from './bundle.ts';
import { ENGINE_FLAGS, loaderFor, warmUp, writeSource } from './code-cache.ts';
import { REHEARSALS } from './rehearsals.ts';
import { HOST_PLATFORM, nodeRuntime, pinnedNode } from './runtime.ts';

const PKG_PLATFORMS: Readonly<Record<string, string>> = { darwin: 'macos', win32: 'win' };

/** These take `--debug`, whose stack traces need the functions' own names. */
const DEBUGGABLE = ['docker-app', 'docker-template'];

const SEA_CONFIG = {
  // Node reads these flags and no others: none from the command line, none from NODE_OPTIONS.
  // Without the final "--", it would still look for --env-file among the user's arguments.
  // Each connection names its own authorities, so --use-openssl-ca only spares Node the parsing of its built-in ones.
  execArgv: ['--no-warnings', '--disable-sigusr1', '--use-openssl-ca', ...ENGINE_FLAGS, '--'],
  execArgvExtension: 'none',
};

/** Writes a copy of Node that runs this script. */
export async function pack(
  script: string,
  output: string,
  platform = HOST_PLATFORM,
  assets?: Record<string, string>,
): Promise<void> {
  const require = createRequire(import.meta.url);
  require('@yao-pkg/pkg/lib-es5/log.js').log.info = () => {};
  const [os = '', arch] = platform.split('-');
  await require('@yao-pkg/pkg/lib-es5/sea.js').default(script, {
    targets: [{ nodeRange: `node${pinnedNode(platform).version}`, platform: PKG_PLATFORMS[os] ?? os, arch, output }],
    nodePath: await nodeRuntime(platform),
    // Otherwise pkg tries to run another platform's Node to learn its version.
    useLocalNode: true,
    signature: true,
    seaConfig: { ...SEA_CONFIG, assets },
  });
  await chmod(output, 0o755);
}

/** Ties the inputs to one file, so that builds that run at once cannot leave one's stamp on the other's output. */
async function stampOf(inputs: string, executable: string): Promise<string> {
  const file = await stat(executable).catch(() => undefined);
  return [inputs, file?.ino, file?.size, file?.mtimeMs].join(' ');
}

/** Builds an executable unless it is up to date, and returns its path. */
export async function buildExecutable(name: string, platform = HOST_PLATFORM): Promise<string> {
  const entry = EXECUTABLES.get(name);
  if (!entry) throw new StowageError(`there is no executable named "${name}"`);
  const file = platform.startsWith('win32') ? `${name}.exe` : name;
  const output = join(ROOT, 'dist', platform === HOST_PLATFORM ? 'bin' : platform, file);
  const stampFile = join(CACHE, `${name}-${platform}.stamp`);

  const script = await bundle(entry, { shortNames: true });
  const isDebuggable = DEBUGGABLE.includes(name);
  const readable = isDebuggable ? await bundle(entry) : '';
  const recipe = JSON.stringify([pinnedNode(platform), SEA_CONFIG, loaderFor([], isDebuggable), REHEARSALS.get(name)]);
  const inputs = createHash('sha256').update(recipe).update(script).update(readable).digest('hex');
  if ((await readFile(stampFile, 'utf8').catch(() => '')) === (await stampOf(inputs, output))) return output;

  await withWorkFolder(async (folder) => {
    const scriptFile = join(folder, `${name}.cjs`);
    const packed = join(folder, file);
    // A code cache is valid only on the platform that made it.
    const { caches = {} } =
      platform === HOST_PLATFORM ? await warmUp(name, script, await nodeRuntime(platform), folder) : {};
    await writeFile(scriptFile, loaderFor(Object.keys(caches), isDebuggable));
    await pack(scriptFile, packed, platform, {
      ...caches,
      source: await writeSource(join(folder, 'source'), script),
      ...(isDebuggable && { readable: await writeSource(join(folder, 'readable'), readable) }),
    });
    const stamp = await stampOf(inputs, packed);
    await mkdir(dirname(output), { recursive: true });
    await rename(packed, output);
    await writeFile(stampFile, stamp);
  });
  console.log(`Built ${relative(ROOT, output)}`);
  return output;
}
