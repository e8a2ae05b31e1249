// Modules that a build replaces. Each is replaced whole, and the build fails if it is no longer the one that was meant.

import { existsSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Plugin } from 'esbuild';
import { builtInFiles } from '../../src/actions/catalog/built-in-files.ts';
import { releasedFiles } from '../../src/actions/catalog/released-files.ts';
import { throwProblems } from '../../src/base/errors.ts';
import { dockerfiles } from '../../src/clients/base-images/dockerfiles.ts';
import { ROOT } from '../project.ts';

export interface Substitute {
  /** Relative to the repository. */
  readonly file: string;
  /** Replaces only this import of the file. Without it, the file itself is replaced. */
  readonly import?: string;
  /** For a file of a dependency: the version whose code was read to see that the substitute is safe. */
  readonly reviewed?: string;
  contents(): string;
}

const absent = (what: string) => () =>
  `module.exports = () => { throw new Error('${what} is not part of this build'); };`;

/** As code, dotfiles survive `npm pack`. */
const embedded = (name: string, read: () => object) => () =>
  `export const ${name} = () => (${JSON.stringify(read())});`;

const inDependency = (name: string, reviewed: string, substitutes: readonly Substitute[]): Substitute[] =>
  substitutes.map((each) => ({ ...each, reviewed, file: `node_modules/${name}/${each.file}` }));

const SUBSTITUTES: readonly Substitute[] = [
  // These read images/, which an installation does not have.
  { file: 'src/actions/catalog/built-in-files.ts', contents: embedded('builtInFiles', builtInFiles) },
  { file: 'src/actions/catalog/released-files.ts', contents: embedded('releasedFiles', releasedFiles) },
  { file: 'src/clients/base-images/dockerfiles.ts', contents: embedded('dockerfiles', dockerfiles) },

  // We never call BuildKit or ssh2, and they would double the start-up time.
  ...inDependency('dockerode', '5.0.1', [
    { file: 'lib/session.js', contents: absent('the BuildKit session') },
    { file: 'lib/buildkit.js', contents: () => 'module.exports = {};' },
  ]),
  ...inDependency('docker-modem', '5.0.7', [
    { file: 'lib/ssh.js', contents: absent('the ssh2 transport') },
    // Only for requests that stream their input. It would bring a second copy of Node's streams.
    { file: 'lib/http_duplex.js', contents: absent('the duplex request') },
    // With DEBUG=* in the environment it would print each request, TLS keys and registry passwords included.
    { file: 'lib/modem.js', import: 'debug', contents: () => 'module.exports = () => () => {};' },
    // Its one use is to format each request for that log.
    { file: 'lib/modem.js', import: 'util', contents: () => "exports.inspect = () => '';" },
  ]),
  // At every token, yaml asks the environment whether to print it. That is slow, and a token may be a secret.
  ...inDependency('yaml', '2.9.1', [
    { file: 'dist/parse/parser.js', import: 'process', contents: () => 'exports.env = {};' },
    { file: 'dist/compose/composer.js', import: 'process', contents: () => 'exports.env = {};' },
  ]),
];

const NAMESPACE = 'substitute';

export function substituteModules(substitutes = SUBSTITUTES): Plugin {
  const hint = 'Read its code, and update scripts/build/substitutes.ts.';
  throwProblems(
    substitutes.flatMap((substitute) => {
      const message = whyStale(substitute);
      return message ? { message, place: { file: substitute.file }, hint } : [];
    }),
  );
  const find = (path: string, imported?: string) => {
    const file = relative(ROOT, path).replaceAll('\\', '/');
    return substitutes.find((each) => each.file === file && each.import === imported);
  };
  const imports = new RegExp(`^(${substitutes.flatMap((each) => each.import ?? []).join('|')})$`);
  return {
    name: NAMESPACE,
    setup(bundler) {
      bundler.onResolve({ filter: imports }, ({ path, importer }) => {
        const found = find(importer, path);
        return found && { path: `${path} in ${found.file}`, namespace: NAMESPACE, pluginData: found.contents() };
      });
      bundler.onLoad({ filter: /./, namespace: NAMESPACE }, ({ pluginData }) => ({ contents: pluginData }));
      bundler.onLoad({ filter: /\.[jt]s$/, namespace: 'file' }, ({ path }) => {
        const found = find(path);
        return found && { contents: found.contents() };
      });
    },
  };
}

function whyStale({ file, reviewed }: Substitute): string | undefined {
  if (!existsSync(join(ROOT, file))) return 'the build replaces this file, but it is gone';
  if (!reviewed) return undefined;
  const home = file.split('/', 2).join('/');
  const { version } = JSON.parse(readFileSync(join(ROOT, home, 'package.json'), 'utf8'));
  return version === reviewed ? undefined : `its substitute was written for version ${reviewed}, not ${version}`;
}
