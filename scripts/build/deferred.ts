import { createRequire } from 'node:module';
import type { Plugin } from 'esbuild';

/** Many modules import these and few runs call them. Each takes milliseconds to load. */
const DEFERRED = /^(?:(?:node:)?(?:child_process|crypto|https|net|tls|zlib)|tar-fs)$/;
const NAMESPACE = 'deferred';

/** Puts an object in a module's place that loads it when one of its exports is first used. */
export const deferLoading: Plugin = {
  name: NAMESPACE,
  setup(bundler) {
    bundler.onResolve({ filter: DEFERRED }, ({ path, namespace, resolveDir }) =>
      namespace === NAMESPACE ? undefined : { path, namespace: NAMESPACE, pluginData: resolveDir },
    );
    bundler.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path, pluginData: resolveDir }) => {
      const names = Object.keys(createRequire(`${resolveDir}/`)(path)).sort();
      // The setter is for docker-modem, which inherits from `https` and overrides its functions.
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
