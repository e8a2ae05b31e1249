import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { Plugin } from 'esbuild';

/** Many modules import these and few runs call them. Each takes milliseconds to load. */
const DEFERRED =
  /^(?:(?:node:)?(?:child_process|crypto|fs\/promises|https?|net|os|readline|tls|zlib)|minizlib|semver|tar-fs)$/;
const NAMESPACE = 'deferred';

/** Puts an object in a module's place that loads it when one of its exports is first used. */
export const deferLoading: Plugin = {
  name: NAMESPACE,
  setup(bundler) {
    bundler.onResolve({ filter: DEFERRED }, async ({ path, namespace, resolveDir, importer, kind }) => {
      if (namespace === NAMESPACE) return undefined;
      const all = Object.keys(createRequire(`${resolveDir}/`)(path)).sort();
      // Each importer copies the object, so ours get one with only the names that they mention.
      const isOurs = kind === 'import-statement' && !importer.includes('node_modules');
      const words = isOurs ? new Set((await readFile(importer, 'utf8')).match(/\w+/g)) : undefined;
      const names = all.filter((name) => words?.has(name) ?? true);
      return { path, suffix: words && `?${names}`, namespace: NAMESPACE, pluginData: { resolveDir, names } };
    });
    bundler.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path, pluginData: { resolveDir, names } }) => {
      // The setter is for docker-modem, which inherits from `http` and `https` and overrides their functions.
      const contents = `let loaded;
        for (const name of ${JSON.stringify(names)}) {
          const get = () => (loaded ??= require(${JSON.stringify(path)}))[name];
          const open = { enumerable: true, configurable: true };
          function set(value) { Object.defineProperty(this, name, { ...open, value, writable: true }); }
          Object.defineProperty(exports, name, { ...open, get, set });
        }`;
      return { contents, resolveDir };
    });
  },
};
