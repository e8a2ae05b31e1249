import { chmodSync, mkdirSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { expect } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { commandsOf } from './blocks.ts';

/** Lets a program import the library's source. A build has its image prefix put in by the bundler. */
const LIBRARY = {
  'node_modules/stowage/package.json': '{ "type": "module", "exports": "./index.js" }',
  'node_modules/stowage/prefix.js': 'globalThis.STOWAGE_REGISTRY = process.env.REGISTRY || undefined;',
  'node_modules/stowage/index.js': `import './prefix.js'; export * from '${pathToFileURL(join(ROOT, 'src/index.ts'))}';`,
};

/** Each line gets a process of its own, so the folder and the variables are handed on in a file. */
const inSession = (line) => `exec 2>&1
if [ -f "$SESSION" ]; then . "$SESSION"; cd "$PWD"; fi
trap 'export -p >"$SESSION"' EXIT
${line}`;

/** `install` for `KEY=value docker-app install .`, and `curl` for `curl URL`. */
const commandIn = (line) => /^(?:\w+=\S+ )*(?:docker-app |docker-template )?(\S+)/.exec(line)[1];

/**
 * A reader's shell, with a new home, in a folder that holds `files`. `programs` are shell scripts to put on the PATH.
 * `localise` rewrites all that the reader types or saves.
 */
export function openShell({
  folder = 'work',
  files = {},
  programs = {},
  path = [],
  env = {},
  localise = (text) => text,
}) {
  const root = scratch(LIBRARY);
  const cwd = join(root, folder);
  const save = (more) => writeFiles(cwd, Object.fromEntries(Object.entries(more).map((file) => file.map(localise))));
  mkdirSync(cwd);
  save(files);
  for (const [name, script] of Object.entries(programs)) {
    writeFiles(root, { [`bin/${name}`]: `#!/bin/sh\n${script}\n` });
    chmodSync(join(root, 'bin', name), 0o755);
  }
  const PATH = [join(root, 'bin'), ...path, dirname(process.execPath), process.env.PATH].join(delimiter);
  const newMachine = () => {
    const HOME = scratch();
    return { HOME, DOCKER_CONFIG: join(HOME, '.docker'), SESSION: join(HOME, 'session') };
  };
  let machine = newMachine();

  /** Gives all that the line printed. It must succeed, unless it ends in `# fails`. */
  async function type(line) {
    const options = {
      cwd,
      env: { ...env, ...machine, PATH },
      stdin: 'ignore',
      reject: false,
      stripFinalNewline: false,
    };
    const { exitCode, stdout } = await execa('bash', ['-c', inSession(localise(line))], options);
    expect(exitCode, `${line}\n${stdout}`).toBe(line.endsWith('# fails') ? 1 : 0);
    return stdout;
  }

  /**
   * Types every command of a page, and gives all that each kind of command printed. `after` has a check for some kinds,
   * whose result is given in place of that. A comment such as `# On another machine` moves to a new home.
   */
  async function follow(page, after = {}) {
    const printed = {};
    for (const line of commandsOf(page)) {
      if (line.startsWith('# On ')) machine = newMachine();
      if (line.startsWith('#')) continue;
      const [command, output] = [commandIn(line), await type(line)];
      printed[command] = (printed[command] ?? '') + (after[command] ? await after[command]() : output);
    }
    return printed;
  }
  return { cwd, save, type, follow };
}

/** A shell whose commands run from the source, and find no engine. */
export const offlineShell = (files = {}) =>
  openShell({
    files,
    programs: {
      'docker-app': `exec node '${ROOT}/src/cli/app/main.ts' "$@"`,
      'docker-template': `exec node '${ROOT}/src/cli/template/main.ts' "$@"`,
    },
    env: { DOCKER_HOST: `unix://${scratch()}/no-engine` },
  });
