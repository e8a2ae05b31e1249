import type { Plugin } from 'esbuild';
import { builtInFiles } from '../../src/catalog/built-in-files.ts';

/** What src/catalog/built-in-files.ts becomes in a build. As code, dotfiles survive `npm pack`. */
export const embeddedTemplates = (): string =>
  `export const builtInFiles = () => (${JSON.stringify(builtInFiles())});\n`;

export const embedTemplates: Plugin = {
  name: 'embed-templates',
  setup(bundler) {
    bundler.onLoad({ filter: /src.catalog.built-in-files\.ts$/ }, () => ({ contents: embeddedTemplates() }));
  },
};
