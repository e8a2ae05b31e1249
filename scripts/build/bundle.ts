import { readFile } from 'node:fs/promises';
import { relative } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { StowageError } from '../../src/base/errors.ts';
import { imagePrefix, ROOT } from '../project.ts';
import { deferLoading } from './deferred.ts';
import { embedTemplates } from './templates.ts';

const COMMON = {
  absWorkingDir: ROOT,
  bundle: true,
  write: false,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  preserveSymlinks: true,
} as const;

const absent = (what: string) => `module.exports = () => { throw new Error('${what} is not part of this build'); };`;

/** Parts of dockerode that we never call, and what takes their place. They would double the start-up time. */
const LEFT_OUT: ReadonlyMap<string, string> = new Map([
  ['node_modules/dockerode/lib/session.js', absent('the BuildKit session')],
  ['node_modules/dockerode/lib/buildkit.js', `module.exports = {};`],
  ['node_modules/docker-modem/lib/ssh.js', absent('the ssh2 transport')],
  // Only for requests that stream their input. It would bring a second copy of Node's streams.
  ['node_modules/docker-modem/lib/http_duplex.js', absent('the duplex request')],
  // With DEBUG=* in the environment it would print each request, TLS keys and registry passwords included.
  ['node_modules/debug/src/index.js', 'module.exports = () => () => {};'],
]);

const leaveOut: Plugin = {
  name: 'leave-out',
  setup(bundler) {
    bundler.onLoad({ filter: /node_modules.(dockerode|docker-modem|debug)\b/ }, ({ path }) => {
      const contents = LEFT_OUT.get(relative(ROOT, path).replaceAll('\\', '/'));
      return contents === undefined ? undefined : { contents };
    });
    // The log is left out, but its text would still be worked out for each request.
    bundler.onLoad({ filter: /node_modules.docker-modem.lib.modem\.js$/ }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replace("debug('Sending: ", 'false && $&'),
    }));
    // yaml asks the environment, at every token, whether to print it.
    bundler.onLoad({ filter: /node_modules.yaml.dist.(parse.parser|compose.composer)\.js$/ }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replace(/\w+\.env\.LOG_(TOKENS|STREAM)/g, 'false'),
    }));
  },
};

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
    plugins: [leaveOut, encloseExeca, deferLoading, embedTemplates],
    logLevel: 'warning',
  });
  if (warnings.length > 0) throw new StowageError(`${entry} bundles with warnings`, { hint: 'They are listed above.' });
  return outputFiles.map(({ text }) => text).join('');
}
