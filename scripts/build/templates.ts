import type { Plugin } from 'esbuild';
import { builtInFiles } from '../../src/actions/catalog/built-in-files.ts';
import { dockerfiles } from '../../src/clients/base-images/dockerfiles.ts';

/** What a module that reads images/ becomes in a build. As code, dotfiles survive `npm pack`. */
const embedded = (name: string, files: object) => ({
  contents: `export const ${name} = () => (${JSON.stringify(files)});\n`,
});

export const embedTemplates: Plugin = {
  name: 'embed-templates',
  setup(bundler) {
    bundler.onLoad({ filter: /src.catalog.built-in-files\.ts$/ }, () => embedded('builtInFiles', builtInFiles()));
    bundler.onLoad({ filter: /src.base-images.dockerfiles\.ts$/ }, () => embedded('dockerfiles', dockerfiles()));
  },
};
