import { build, type Plugin } from 'esbuild';
import { StowageError } from '../../src/base/errors.ts';
import { imagePrefix, ROOT } from '../project.ts';
import { deferLoading } from './deferred.ts';
import { substituteModules } from './substitutes.ts';

const COMMON = {
  absWorkingDir: ROOT,
  bundle: true,
  write: false,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  preserveSymlinks: true,
} as const;

/** esbuild puts every function of an ES module at the top of the script, where each costs time at every start. */
const encloseExeca: Plugin = {
  name: 'enclose-execa',
  setup(bundler) {
    bundler.onResolve({ filter: /^execa$/ }, ({ path }) => ({ path, namespace: 'enclosed' }));
    bundler.onLoad({ filter: /./, namespace: 'enclosed' }, async ({ path }) => {
      const { outputFiles } = await build({ ...COMMON, entryPoints: [path] });
      return { contents: outputFiles.map(({ text }) => text).join(''), resolveDir: ROOT };
    });
  },
};

/** An entry point and all that it imports, as one CommonJS script. Short names load faster, but spoil a stack trace. */
export async function bundle(entry: string, { shortNames = false } = {}): Promise<string> {
  const { outputFiles, warnings } = await build({
    ...COMMON,
    entryPoints: [entry],
    // A script that starts from a code cache cannot call import(), so each one becomes a lazy require().
    supported: { 'dynamic-import': false },
    minifyWhitespace: true,
    minifySyntax: true,
    minifyIdentifiers: shortNames,
    define: { STOWAGE_REGISTRY: JSON.stringify(imagePrefix()), 'import.meta.url': 'undefined' },
    plugins: [substituteModules(), encloseExeca, deferLoading],
    logLevel: 'warning',
  });
  if (warnings.length > 0) throw new StowageError(`${entry} bundles with warnings`, { hint: 'They are listed above.' });
  return outputFiles.map(({ text }) => text).join('');
}
